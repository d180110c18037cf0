cimport cython

from qasmap.base.arrays cimport Bytes, Floats, Ints, IntTable, WordTable
from qasmap.verify.tableau cimport Tableau

cdef long long nearest(double value) noexcept
cdef bint is_whole_quarters(double angle, double snap) noexcept

@cython.final
cdef class Events:
    cdef Tableau tableau
    cdef double snap, drift
    cdef bint merges
    cdef unsigned long long low, high
    cdef IntTable held
    cdef int held_count

    cdef int count, string_count, pause_count
    cdef WordTable keys, strings
    cdef Floats angles
    cdef Ints operations, steps, repeats, slots
    cdef Bytes is_gone

    cdef Ints salts, reads
    cdef IntTable uses
    cdef WordTable bits

    cdef void hold(self, int wire, int axis) noexcept
    cdef void record(self, int action, int label, double angle, int operation, int step)
    cdef void pause(self, WordTable digests) noexcept
    cdef void _absorb(self, unsigned long long word) noexcept
    cdef int _absorb_axis(self, int wire, int axis) noexcept
    cdef void _absorb_label(self, int label) noexcept
    cdef void _keep_string(self) noexcept
    cdef int _add(self, int label, double angle, int operation, int step) noexcept
    cdef void _fold(self, int twin, double angle, int sign) noexcept
    cdef void _toggle_reads(self, int label) noexcept
    cdef void _accumulate(self, int twin, int label, double angle, bint wraps) noexcept
