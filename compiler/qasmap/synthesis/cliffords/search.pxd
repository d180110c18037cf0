cimport cython

from qasmap.base.arrays cimport Bytes, Floats, Ints, IntTable

@cython.final
cdef class _Beam:
    cdef int gate_count, width, lookahead, size
    cdef bint may_permute
    cdef double depth_weight
    cdef IntTable rounds
    cdef Ints starts, neighbors
    cdef Ints kinds, conjugates, merge_costs, merge_kinds, merge_ranks, clearing_costs
    cdef Floats shares

    cdef Bytes blocks
    cdef IntTable clocks
    cdef Ints counts
    cdef int first, member_count  # The states of the members.

    cdef int turn, left  # How many wires are finished, and how many are not.
    cdef Ints ranks  # Per wire, its place in this round; -1 if it is finished.
    cdef Ints path  # The wires of the next offer; -1 first if it chooses a qubit.
    cdef Ints host_starts, hosts  # By rank.
    cdef int outcomes  # A bit for each two kinds that a word has left on the path.
    cdef Ints costs, columns, merged
    cdef IntTable offers, trail
    cdef Floats scores
    cdef int offer_count, steps
    cdef long long work

    cdef void _run_round(self) noexcept nogil
    cdef void _rank_wires(self) noexcept nogil
    cdef Py_ssize_t _row(self, int state, int wire) noexcept nogil
    cdef bint _is_occupied(self, int wire) noexcept nogil
    cdef void _offer_qubits(self, int member) noexcept nogil
    cdef void _sort_columns(self, int state) noexcept nogil
    cdef void _offer_clearings(self, int member, int wire) noexcept nogil
    cdef void _offer_through(self, int member, int near) noexcept nogil
    cdef void _offer_along_path(self, int member, bint is_repeat) noexcept nogil
    cdef void _offer_words(self, int member, int triple, int word, int budget, bint is_repeat) noexcept nogil
    cdef void _apply(self, int state, int gate, int a, int b, int columns) noexcept nogil
    cdef void _estimate(self, int state, int columns) noexcept nogil
    cdef double _score(self, int state) noexcept nogil
    cdef void _offer(self, int member, int word, double score) noexcept nogil
    cdef void _accept_offers(self) noexcept nogil
    cdef void _choose_column(self, int state, int column) noexcept nogil
    cdef void _copy(self, int source, int state) noexcept nogil
