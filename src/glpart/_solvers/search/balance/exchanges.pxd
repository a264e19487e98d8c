cimport cython
from glpart._native.types cimport ConstU8s, I32s, I64s, U8s, f64, i32, i64
from glpart._solvers.search.moves.tree cimport Tree
from glpart._solvers.search.parts cimport Parts
from libcpp.vector cimport vector

@cython.final
cdef class Exchanges:
    cdef Parts parts
    cdef Tree tree
    cdef I32s label, best
    cdef I64s load
    cdef U8s is_held
    # For each vertex and part: the vertex's neighbours there, and whether that move is ruled out.
    cdef I32s touch
    cdef U8s is_barred
    cdef vector[i32] barred
    cdef i64 most
    cdef f64 limit
    cdef bint found

    cdef void explore(self, i64 moved) noexcept nogil
    cdef void follow(self, i32 v, i32 taker, i64 moved) noexcept nogil
    cdef i64 excess(self, i32 part) noexcept nogil
    cdef i64 still_to_move(self) noexcept nogil
    cdef void relabel(self, i32 v, i32 part) noexcept nogil
    cdef bint is_connected(self) noexcept nogil
