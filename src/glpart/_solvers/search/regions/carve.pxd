cimport cython
from glpart._native.clock cimport Clock
from glpart._native.random cimport Random
from glpart._native.types cimport ConstI32s, ConstI64s, ConstU8s, I32s, I64s, StridedI32s, U8s, f64, i32, i64
from glpart._solvers.search.local.patch cimport Patch
from libcpp.utility cimport pair
from libcpp.vector cimport vector

@cython.final
cdef class Carver:
    cdef ConstI32s offsets, heads
    cdef StridedI32s strength
    cdef ConstU8s inward
    cdef ConstI64s weight, limit
    cdef i32 drivers
    cdef bint floors
    cdef i64 n
    cdef Clock clock
    cdef Random random
    cdef f64 edge_price
    cdef Patch patch
    cdef I32s label
    cdef vector[vector[i32]] members
    cdef vector[f64] slack
    cdef vector[i32] unused
    # The regions that are being carved anew, their vertices in the order of the sweep, and the new regions.
    cdef vector[i32] old, sweep, new
    cdef vector[pair[f64, i32]] by_slack
    # For a free vertex: its free neighbours, and whether a region that held it fell short of the floor.
    cdef I32s free_beside
    cdef U8s fell_short
    # The growing region: its loads, the free vertices beside it, their arcs to it and steps from its seed.
    cdef I64s load
    cdef vector[i32] frontier
    cdef I32s contact, depth
    # The slack that it aims to keep.
    cdef f64 margin
    # The vertex whose region is next in turn.
    cdef i32 cursor

    cdef void carve_anew(self, i32 region, bint gather) noexcept nogil
    cdef void free_around(self, i32 region) noexcept nogil
    cdef f64 breach(self, i32 region) noexcept nogil
    cdef f64 breaches(self, vector[i32] regions) noexcept nogil
    cdef i32 any_vertex(self, i32 region) noexcept nogil
    cdef f64 energy(self, vector[i32] regions, bint gather) noexcept nogil
    cdef bint carve(self, f64 close) noexcept nogil
    cdef void grow(self, i32 seed, f64 close) noexcept nogil
    cdef i32 choose(self, i32 first, f64 close) noexcept nogil
    cdef void take(self, i32 v, i32 region) noexcept nogil
    cdef i64 take_scraps(self, i32 region) noexcept nogil
    cdef bint leads_in(self, i32 arc) noexcept nogil
    cdef i32 open_region(self) noexcept nogil
    cdef void measure(self, i32 region) noexcept nogil
    cdef i64 load_of(self, i32 region, i32 row) noexcept nogil
    cdef f64 slack_with(self, i32 v) noexcept nogil
