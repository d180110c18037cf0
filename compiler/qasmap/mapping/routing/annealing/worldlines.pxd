cimport cython

from qasmap.base.arrays cimport Ints, IntTable
from qasmap.mapping.random_generator cimport RandomGenerator


@cython.final
cdef class Worldlines:
    cdef Ints arc_starts, neighbors, operands, kinds, starts, blocks, groups, cancelled
    cdef IntTable distances, slots, beyond
    cdef int qubits
    cdef bint is_layout_free
    cdef RandomGenerator random

    cdef IntTable mates, to_physical, tokens, arrivals, costs
    cdef Ints times, successors, tolerances
    cdef long long work_left

    cdef int _tolerance(self) noexcept nogil
    cdef int _cost(self, int block, int a, int b) noexcept nogil
    cdef void _try_other_slice(self, int block) noexcept nogil
    cdef int _limit(self, int block, int side, int step, int limit) noexcept nogil
    cdef void _try_trade(self, int operand) noexcept nogil
    cdef int _end_of_trade(self, int time, int step, int here, int there) noexcept nogil
    cdef int _strain(self, int time, int token, int other, int old, int new) noexcept nogil
    cdef void _trade(self, int first, int last, int step, int a, int b) noexcept nogil
    cdef void _toggle(self, int time, int a, int b) noexcept nogil
    cdef void _enter(self, int block) noexcept nogil
    cdef void _leave(self, int block) noexcept nogil
