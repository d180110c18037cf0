cimport cython

from qasmap.base.arrays cimport Floats, FloatTable, Ints, IntTable, Words
from qasmap.mapping.routing.beam.candidates cimport Heap
from qasmap.mapping.routing.beam.states cimport States
from qasmap.mapping.routing.beam.window cimport Window
from qasmap.mapping.random_generator cimport RandomGenerator

cdef int SWAP, BRIDGE, PLACE, WAIT

@cython.final
cdef class Moves:
    cdef States states
    cdef Window window
    cdef RandomGenerator random
    cdef IntTable distances
    cdef Ints arc_starts, neighbors, arc_couplers, homes
    cdef IntTable couplers
    cdef Floats costs
    cdef double reward, flat_reward, promise, unplaced, merging, depth_weight
    cdef int focus, sideways, patience, finish, swap_cost
    cdef long long work

    cdef int state
    cdef double score
    cdef IntTable pull_targets
    cdef FloatTable pull_weights
    cdef Ints pull_counts
    cdef Floats qubit_scores
    cdef IntTable front
    cdef Floats front_weights, front_values
    cdef int front_count
    cdef Ints marked
    cdef Floats promises
    cdef int marked_count

    cdef Heap heap
    cdef IntTable offers
    cdef Floats scores, penalties
    cdef Words keys

    cdef void survey(self, int state) noexcept nogil
    cdef int _finish_of(self, int qubit, int clock) noexcept nogil
    cdef double _depth_penalty(self, int a, int b) noexcept nogil
    cdef double _delay(self, int physical, int clock) noexcept nogil
    cdef int _physical_of(self, int index, int side) noexcept nogil
    cdef void _pull(self, int qubit, int physical, double weight, double cost) noexcept nogil
    cdef void _add_front(self, int qubit, int slot, double weight) noexcept nogil
    cdef void _find_any_front(self) noexcept nogil
    cdef double _score_change_at(self, int qubit, int physical) noexcept nogil
    cdef bint offer_placements(self) noexcept nogil
    cdef int _room_beside(self, int physical) noexcept nogil
    cdef void _offer_placements_of(self, int qubit, int partner, double weight) noexcept nogil
    cdef void offer_wait(self, int state) noexcept nogil
    cdef void offer_swaps(self) noexcept nogil
    cdef void _drop_unplaced(self) noexcept nogil
    cdef void _narrow_front(self, int most, bint by_distance) noexcept nogil
    cdef void _mark_steps(self, int start, int goal, double weight, int slack) noexcept nogil
    cdef void _offer_swap(self, int a, int b, double promise) noexcept nogil
    cdef void _offer(
        self, int kind, int a, int b, double change, double penalty, double promise,
        unsigned long long key
    ) noexcept nogil
