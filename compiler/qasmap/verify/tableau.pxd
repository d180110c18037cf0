cimport cython

from qasmap.base.arrays cimport WordTable

@cython.final
cdef class Tableau:
    cdef WordTable rows
    cdef int words, phase, scratch

    cdef void load(self, int wire, int axis) noexcept
    cdef void cx(self, int control, int target) noexcept
    cdef void rotate(self, int wire, int axis, int quarters) noexcept
    cdef void mark(
        self, int wire, int axis, unsigned long long low, unsigned long long high
    ) noexcept
    cdef void _multiply(self, int row, int left, unsigned long long phase) noexcept
