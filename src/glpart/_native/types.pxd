# Vertices, arcs and parts are numbered in 32 bits; _core/limits.py enforces the limits.
ctypedef int i32
ctypedef long long i64
ctypedef unsigned char u8
ctypedef double f64

ctypedef int[::1] I32s
ctypedef long long[::1] I64s
ctypedef unsigned char[::1] U8s
ctypedef double[::1] F64s

ctypedef const int[::1] ConstI32s
ctypedef const long long[::1] ConstI64s
ctypedef const unsigned char[::1] ConstU8s
ctypedef const double[::1] ConstF64s

cdef extern from *:
    # Beyond any work or energy, and still safe to add to.
    const i64 NO_LIMIT "(1LL << 62)"
