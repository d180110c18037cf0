cimport cython

from qasmap.base.arrays cimport Ints
from qasmap.mapping.routing.beam.candidates cimport Heap, KeySet
from qasmap.mapping.routing.beam.moves cimport Moves
from qasmap.mapping.routing.beam.states cimport States
from qasmap.mapping.routing.beam.trail cimport Trail
from qasmap.mapping.routing.beam.window cimport Window

@cython.final
cdef class _Beam:
    cdef States states
    cdef Window window
    cdef Moves moves
    cdef Trail trail
    cdef KeySet seen
    cdef Heap ranking
    cdef int width, pool, half, member_count
    cdef Ints members, is_placing
    cdef bint has_advanced
    cdef Ints ranks  # Per state, its index in `members`.
    cdef Ints offers  # Per state, the offer that made it.

    cdef bint _is_finished(self, int state) noexcept nogil
    cdef void _offer_moves(self) noexcept nogil
    cdef void _try_best_offers(self) noexcept nogil
    cdef void _keep_best_children(self) noexcept nogil
    cdef double _make_move(self, int offer, int child) noexcept nogil
