cimport cython
from glpart._core.terms.term cimport Term
from glpart._native.types cimport ConstF64s, ConstI64s, F64s, f64, i32, i64

@cython.final
cdef class Pressure(Term):
    cdef ConstI64s load, weight
    cdef ConstF64s per_typical
    cdef i64 n
    cdef i32 k, measures
    # For each weight and part: the loads without pressure, the price, and how long it has been off.
    cdef ConstF64s lower, upper
    cdef F64s price, streak
    cdef f64 stiffness, rate
    cdef bint insists

    cdef void reset(self, i32 part) noexcept nogil
    cdef void adjust(self, i32 part) noexcept nogil
    cdef f64 deviation(self, i32 at, i32 measure) noexcept nogil
    cdef f64 _change(self, i32 at, i32 measure, f64 weight) noexcept nogil
