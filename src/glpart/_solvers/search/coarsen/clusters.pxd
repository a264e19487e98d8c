cimport cython
from glpart._native.types cimport ConstI32s, ConstI64s, ConstU8s, I32s, I64s, StridedI32s, f64, i32, i64

@cython.final
cdef class _Clustering:
    cdef ConstI32s offsets, heads
    cdef StridedI32s strength
    cdef ConstI64s weight
    cdef ConstU8s outward, inward
    cdef ConstI32s labels
    cdef ConstI32s groups
    cdef i64 heaviest
    cdef f64 typical, resolution
    cdef i32 low, high, roots, skipped, count
    cdef bint restricted
    # For a free vertex, -1 less the strength that ties it to the growing cluster.
    cdef I32s cluster
    cdef I64s cluster_weight
    # A cluster's members are a linked list.
    cdef I32s first_member, next_member
    # The free neighbours of the growing cluster.
    cdef I32s candidates
    cdef i32 offered

    cdef void found(self, i32 v) noexcept nogil
    cdef void join(self, i32 v, i32 cluster) noexcept nogil
    cdef bint may_contract(self, i32 v, i32 arc) noexcept nogil
    cdef void gather(self, i32 v) noexcept nogil
    cdef void offer_neighbours(self, i32 v) noexcept nogil
    cdef i32 best_candidate(self, i64 room) noexcept nogil
    cdef bint join_neighbour(self, i32 v) noexcept nogil
