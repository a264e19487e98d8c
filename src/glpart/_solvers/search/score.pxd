cimport cython
from glpart._core.terms.term cimport Term
from glpart._native.clock cimport Clock
from glpart._native.types cimport ConstI32s, StridedI32s, f64, i32, i64
from libcpp.vector cimport vector

@cython.final
cdef class Score:
    cdef ConstI32s offsets, heads, label
    cdef StridedI32s strength
    cdef Clock clock
    cdef readonly f64 unit
    # `kept` owns the terms. The `fine` is what a typical move above the limit costs while pressed, or else 0.
    cdef list kept
    cdef vector[void *] terms
    cdef vector[f64] weight, limit, fine
    cdef vector[i32] binds
    # The level's terms, the first of which have limits. After them comes the pressure, while there is one.
    cdef i32 limited, count
    cdef i64 work
    cdef bint is_thrifty

    cpdef f64 gain(self, i32 v, i32 part) noexcept nogil
    cdef i32 cut_gain(self, i32 v, i32 part) noexcept nogil
    cdef void move(self, i32 v, i32 old, i32 new) noexcept nogil
    cpdef f64 total(self) noexcept nogil
    cdef f64 strain(self) noexcept nogil
    cdef f64 breach(self) noexcept nogil
    cdef bint breaches(self, i32 v, i32 part) noexcept nogil
    cdef f64 broken(self) noexcept nogil
    cdef void adjust_fines(self, f64 factor) noexcept nogil
    cdef f64 _priced(self, i32 at, f64 value) noexcept nogil
    cdef f64 _rise(self, i32 at, i32 v, i32 part) noexcept nogil
    cdef f64 _value(self, i32 at) noexcept nogil
