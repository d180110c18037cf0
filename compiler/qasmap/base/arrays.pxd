from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

ctypedef uint8_t[::1] Bytes
ctypedef int32_t[::1] Ints
ctypedef int32_t[:, ::1] IntTable
ctypedef int64_t[::1] Longs
ctypedef uint64_t[::1] Words
ctypedef uint64_t[:, ::1] WordTable
ctypedef double[::1] Floats
ctypedef double[:, ::1] FloatTable
ctypedef double complex[:, ::1] ComplexTable
