cimport cython

from qasmap.base.arrays cimport Ints, IntTable
from qasmap.mapping.random_generator cimport RandomGenerator


@cython.final
cdef class Worldlines:
    cdef Ints arc_starts, neighbors, starts, operands, owners, kinds, relatives, credits, cancelled
    cdef IntTable distances, ranges
    cdef int qubits, slices, gap, crowding
    cdef bint is_layout_free, is_cyclic, has_credits
    cdef RandomGenerator random

    cdef IntTable mates, to_physical, tokens, arrivals, costs
    cdef Ints times, successors, tolerances, places, gaps
    cdef long long work_left

    cdef int _tolerance(self) noexcept nogil
    cdef inline int _price(self, int block, int distance) noexcept nogil
    cdef int _cost(self, int block, int time, int token, int place) noexcept nogil
    cdef inline bint _has(self, int block, int token) noexcept nogil
    cdef inline int _credit(self, int time, int a, int b, int absent) noexcept nogil
    cdef void _try_other_slice(self, int block) noexcept nogil
    cdef int _energy(self, int block, int time) noexcept nogil
    cdef void _try_trade(self, int operand) noexcept nogil
    cdef inline int _next(self, int time, int step) noexcept nogil
    cdef inline int _round(self, int time, int step) noexcept nogil
    cdef int _end_of_trade(self, int first, int step, int here, int there) noexcept nogil
    cdef inline int _strain(self, int time, int token, int other, int old, int new) noexcept nogil
    cdef void _trade(self, int first, int last, int step, int a, int b) noexcept nogil
    cdef void _toggle(self, int time, int a, int b) noexcept nogil
    cdef void _enter(self, int block) noexcept nogil
    cdef void _leave(self, int block) noexcept nogil
