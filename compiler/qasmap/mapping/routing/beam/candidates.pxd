cimport cython

from qasmap.base.arrays cimport Floats, Ints, IntTable, Words

@cython.final
cdef class Heap:
    cdef int count
    cdef Floats priorities
    cdef Ints items

    cdef void append(self, int item, double priority) noexcept nogil
    cdef void arrange(self) noexcept nogil
    cdef int pop(self) noexcept nogil
    cdef void _sink(self, int index, int item, double priority) noexcept nogil

@cython.final
cdef class KeySet:
    cdef Words keys
    cdef Ints stamps
    cdef int stamp

    cdef void clear(self) noexcept nogil
    cdef bint add(self, unsigned long long key) noexcept nogil
