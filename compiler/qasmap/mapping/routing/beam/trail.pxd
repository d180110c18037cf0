cimport cython

from qasmap.base.arrays cimport Ints, IntTable

@cython.final
cdef class Trail:
    cdef int width, rounds
    cdef IntTable rows
    cdef Ints blocks, origins, layout
    cdef list pieces

    cdef bint is_full(self) noexcept nogil
    cdef void record(self, int member, int parent, int kind, int a, int b) noexcept nogil
    cdef int shorten(self, Ints members, int member_count)
    cdef void _commit(self, int member, int rounds)
