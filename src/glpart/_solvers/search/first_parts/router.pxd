cimport cython
from glpart._native.clock cimport Clock
from glpart._native.types cimport ConstF64s, ConstI32s, F64s, I32s, f64, i32
from libcpp.queue cimport priority_queue
from libcpp.utility cimport pair
from libcpp.vector cimport vector

@cython.final
cdef class Router:
    cdef ConstI32s offsets, heads, guide, owner
    cdef ConstF64s detour
    cdef Clock clock
    # Each part's vertices to join, the first of which all must reach, and its tree.
    cdef vector[vector[i32]] ends, trees
    # For each vertex: the trees that use it, its price, and the last part whose tree it joined.
    cdef I32s uses, joined
    cdef F64s price
    cdef f64 crowding
    # The search for a path.
    cdef F64s distance
    cdef I32s came_from
    cdef vector[i32] touched
    cdef priority_queue[pair[f64, i32]] heap

    cdef bint is_contested(self, i32 part) noexcept nogil
    cdef bint route(self, i32 part) noexcept nogil
    cdef i32 nearest_in_tree(self, i32 start, i32 part) noexcept nogil
