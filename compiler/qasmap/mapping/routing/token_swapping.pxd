cimport cython

from qasmap.base.arrays cimport Ints, IntTable
from qasmap.mapping.random_generator cimport RandomGenerator

@cython.final
cdef class _Tokens:
    cdef Ints starts, neighbors, cancelled, wanted, walk, index_in_walk
    cdef IntTable couplers, distances, swaps
    cdef RandomGenerator random
    cdef int remaining, length
    cdef long long work_left

    cdef int _gain(self, int here, int there) noexcept nogil
    cdef void _exchange(self, int a, int b) noexcept nogil
    cdef void _swap(self, int a, int b) noexcept nogil
    cdef void _undo(self) noexcept nogil
    cdef void _approximate(self) noexcept nogil
    cdef void _walk_and_swap(self, int physical, bint may_displace) noexcept nogil
    cdef int _next_step(self, int physical) noexcept nogil
    cdef bint _search(self, int allowed, int last) noexcept nogil
    cdef bint _in_reach(self, int physical, int swaps) noexcept nogil
    cdef bint _is_out_of_order(self, int last, int coupler) noexcept nogil
