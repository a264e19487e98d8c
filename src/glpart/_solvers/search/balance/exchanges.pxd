cimport cython
from glpart._native.types cimport I32s, I64s, U8s, f64, i32, i64
from glpart._solvers.search.local.patch cimport Patch
from glpart._solvers.search.parts cimport Parts
from libcpp.vector cimport vector

@cython.final
cdef class Exchanges:
    cdef Parts parts
    cdef Patch patch
    cdef I32s label, best
    # The parts by their borders, and the vertices by their weights.
    cdef I32s longest_first, lightest_first
    cdef I64s load
    # For each part: the weight that has left and joined it, and the ways to mend it while that is none.
    cdef I64s changes
    cdef vector[vector[vector[i32]]] ways
    cdef U8s is_held
    # For each move: the vertex's neighbours in that part, and whether it is ruled out.
    cdef I32s touch
    cdef U8s is_barred
    cdef vector[i32] barred, path
    cdef i64 most, each
    cdef f64 limit
    cdef bint found, is_listing

    cdef void mend_next(self, i64 moved) noexcept nogil
    cdef void mend(self, i32 part, i64 moved, i64 until) noexcept nogil
    cdef void follow(self, i32 v, i32 taker, i32 part, i64 moved, i64 until) noexcept nogil
    cdef void replay(self, i32 part, i64 way, i64 step, i64 moved) noexcept nogil
    cdef void keep(self, i64 moved) noexcept nogil
    cdef bint is_promising(self, i64 moved) noexcept nogil
    cdef i64 excess(self, i32 part) noexcept nogil
    cdef i64 still_to_move(self) noexcept nogil
    cdef void shift(self, i32 v, i32 giver, i32 taker) noexcept nogil
    cdef void relabel(self, i32 v, i32 part, i32 sign) noexcept nogil
    cdef bint is_connected(self, i32 part) noexcept nogil
