# Vertices, arcs and parts are numbered in 32 bits; _core/graphs/limits.py enforces the limits.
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
# With any stride, so that one number can stand for many equal ones.
ctypedef const int[:] StridedI32s

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define glpart_prefetch(address) __builtin_prefetch(address)
    #else
    #define glpart_prefetch(address) ((void) 0)
    #endif
    """
    # A hint that this memory will soon be read. Any address is harmless.
    void prefetch "glpart_prefetch"(const void *address) noexcept nogil
    # Beyond any work or energy, and still safe to add to.
    const i64 NO_LIMIT "(1LL << 62)"


cdef inline void prefetch_arcs(ConstI32s offsets, ConstI32s heads, const int *queue, Py_ssize_t waiting) noexcept nogil:
    """In a search with `waiting` vertices in its queue, fetch the arcs of those that come soon."""
    if waiting > 16 and heads.shape[0]:
        prefetch(&offsets[queue[16]])
        prefetch(&heads[0] + offsets[queue[8]])
