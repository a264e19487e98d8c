cimport cython
from glpart._native.random cimport Random
from glpart._native.types cimport ConstF64s, F64s, I32s, f64, i32, i64
from glpart._solvers.search.parts cimport Parts
from libcpp.vector cimport vector

@cython.final
cdef class Annealer:
    cdef Parts parts
    cdef Random random
    cdef ConstF64s allowances
    # For each weight and part: the loads without pressure, the price, and how long it has been off.
    cdef ConstF64s lower, upper
    cdef F64s price, streak
    cdef f64 unit, hot, stiff, cooling, rate
    cdef bint pressing
    cdef i32 group_odds, refresh, tries
    cdef f64 temperature, stiffness
    # The parts that may trade, and how many of them miss their ranges.
    cdef vector[i32] region
    cdef I32s in_region
    cdef i32 off
    # Energies count from the start of a run. `saved` has the best valid labels of the `changed` vertices.
    cdef i64 energy, best
    cdef vector[i32] changed
    cdef I32s saved

    cdef void join(self, i32 part) noexcept nogil
    cdef void leave_region(self) noexcept nogil
    cdef void gather_region(self, i32 size) noexcept nogil
    cdef void cool(self, i32 sweeps, i32 unrecorded) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef void restore(self) noexcept nogil
    cdef void adjust_prices(self, i32 part) noexcept nogil
    cdef f64 deviation(self, i32 at, i32 measure, f64 change) noexcept nogil
    cdef f64 pressure(self, i32 at, i32 measure, f64 change) noexcept nogil
    cdef f64 load_energy(self, i32 v, i32 taker, bint whole_group) noexcept nogil
    cdef i32 random_border_vertex(self, i32 part) noexcept nogil
    cdef i32 random_neighbour(self, i32 v) noexcept nogil
    cdef void shake(self, i32 part) noexcept nogil
    cdef void try_move(self, i32 v, i32 taker) noexcept nogil
    cdef void move(self, i32 v, i32 taker, f64 allowance) noexcept nogil
    cdef i32 count_off(self, i32 part, i32 other) noexcept nogil
