cimport cython
from glpart._native.random cimport Random
from glpart._native.types cimport ConstF64s, I32s, f64, i32, i64
from glpart._solvers.search.local.lumps cimport Lumps
from glpart._solvers.search.local.patch cimport Patch
from glpart._solvers.search.local.pressure cimport Pressure
from glpart._solvers.search.parts cimport Parts
from libcpp.vector cimport vector

@cython.final
cdef class Annealer:
    cdef Parts parts
    cdef Pressure pressure
    cdef Random random
    cdef ConstF64s allowances
    cdef f64 hot, cold, soft, stiff, settling, temperature
    cdef i32 group_odds
    cdef bint ragged, trades, is_thrifty
    cdef f64 lump_share, fine, pace
    cdef Lumps lumps
    # The parts that may trade, and how many of them miss their ranges.
    cdef Patch patch
    cdef i32 off
    # Energies count from the start of a run. `saved` has the best labels of the `changed` vertices: of
    # those with valid loads, the least `broken`, and then the lowest in energy.
    cdef f64 energy, best, broken
    cdef vector[i32] changed
    cdef I32s saved

    cdef void cool(self, f64 sweeps, f64 work, f64 unrecorded) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef void restore(self) noexcept nogil
    cdef void shake(self, i32 part) noexcept nogil
    cdef void try_move(self, i32 v, i32 taker) noexcept nogil
    cdef void try_lump(self, i32 v, i32 taker) noexcept nogil
    cdef f64 allowance(self) noexcept nogil
    cdef f64 more_missed(self, i32 v, i32 taker, i32 back) noexcept nogil
    cdef i32 partner(self, i32 v, i32 taker) noexcept nogil
    cdef f64 trade_gain(self, i32 v, i32 u, f64 gain) noexcept nogil
    cdef bint detach(self, i32 v) noexcept nogil
    cdef void move(self, i32 taker, i32 back, f64 allowance) noexcept nogil
    cdef i32 count_off(self, i32 part, i32 other) noexcept nogil
