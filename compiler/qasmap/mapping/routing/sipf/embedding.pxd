cimport cython

from qasmap.base.arrays cimport Bytes, Ints, IntTable, Words, WordTable
from qasmap.mapping.random_generator cimport RandomGenerator
from qasmap.mapping.routing.sipf.failure_history cimport FailureHistory

@cython.final
cdef class _Search:
    cdef int size, vertices, best_cost
    cdef Ints starts, neighbors, partner_starts, partners, degrees, near, cancelled, to_physical, to_logical, best
    cdef IntTable distances, options
    cdef Bytes allowed, linked
    cdef bint has_near
    cdef RandomGenerator random
    cdef FailureHistory history
    cdef Words bits
    cdef WordTable failing_sets
    cdef long long work, patience
    cdef Ints wanting  # Per vertex, its unplaced partners.
    cdef Ints room  # Per physical qubit, its free neighbors.
    cdef int noise  # At 1 the snuggest place always wins, as a long chain needs.

    cdef void run(self, long long budget) noexcept nogil
    cdef int _extend(self, int depth, int cost) noexcept nogil
    cdef int _next_vertex(self) noexcept nogil
    cdef int _next_root(self) noexcept nogil
    cdef int _anchor(self, int vertex) noexcept nogil
    cdef int _list_options(self, int vertex, int depth) noexcept nogil
    cdef int _rank(self, int vertex, int physical) noexcept nogil
    cdef int _take_best_option(self, int depth, int taken, int count) noexcept nogil
    cdef bint _fits(self, int vertex, int physical, int depth) noexcept nogil
    cdef int _move(self, int vertex, int physical) noexcept nogil
    cdef void _occupy(self, int vertex, int physical, int sign) noexcept nogil
    cdef void _clear_failing_set(self, int depth) noexcept nogil
    cdef void _blame(self, int vertex, int depth) noexcept nogil
    cdef void _blame_movers(self, int depth) noexcept nogil
