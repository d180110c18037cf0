cimport cython

@cython.final
@cython.no_gc
cdef class Token:
    cdef readonly object kind
    cdef readonly str text
    cdef readonly Py_ssize_t start
