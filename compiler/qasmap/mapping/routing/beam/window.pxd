cimport cython

from qasmap.base.arrays cimport Floats, Ints, IntTable
from qasmap.mapping.routing.beam.states cimport States

@cython.final
cdef class Window:
    cdef States states
    cdef Ints ranks, times, remaining, lows, bases
    cdef Floats curve
    cdef int horizon, time_cap, now

    cdef int count
    cdef IntTable entries
    cdef Floats weights

    cdef void _draw_curve(self, double tail)
    cdef void _rank_slots(self, double by_rank, double in_group)
    cdef void refresh(self, Ints members, int member_count) noexcept nogil
    cdef void _find_frontier(self, Ints members, int member_count) noexcept nogil
    cdef void _add(self, int qubit, int slot, double weight) noexcept nogil
