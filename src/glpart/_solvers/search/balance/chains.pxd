cimport cython
from glpart._native.random cimport Random
from glpart._native.types cimport I32s, f64, i32, i64
from glpart._solvers.search.balance.subsets cimport Subsets
from glpart._solvers.search.local.exchange cimport Exchange
from glpart._solvers.search.local.links cimport Links
from glpart._solvers.search.parts cimport Parts
from libcpp.unordered_set cimport unordered_set
from libcpp.vector cimport vector

@cython.final
cdef class Chains:
    cdef Parts parts
    cdef Exchange exchange
    cdef Subsets subsets
    cdef Random random
    cdef Links links
    cdef bint uneven, persistent
    # The search for a chain of parts. `blocked` holds hops that failed to shift what was asked.
    cdef I32s came_from
    cdef vector[i32] queue, chain
    cdef unordered_set[i64] blocked

    cdef i64 total_miss(self) noexcept nogil
    cdef void relieve_all(self, i32 patience) noexcept nogil
    cdef void relieve(self, i32 part, i32 patience) noexcept nogil
    cdef i32 chain_holder(self, i32 sign) noexcept nogil
    cdef i64 chain_miss(self) noexcept nogil
    cdef i64 hop(self, i32 part, i32 other, i32 sign) noexcept nogil
    cdef bint find_chain(self, i32 start, i32 sign) noexcept nogil
    cdef bint pass_along(self, i32 sign, i32 patience) noexcept nogil
