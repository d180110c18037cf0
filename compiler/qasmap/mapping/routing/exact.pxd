cimport cython

from qasmap.base.arrays cimport Ints, IntTable, Words, WordTable

@cython.final
cdef class _Search:
    cdef IntTable couplers, distances, pairs, slots, moves
    cdef Ints kinds, starts, blocks, groups, cancelled, to_physical, to_logical, initial, has_run
    cdef long long work_left
    cdef int run_count, move_count
    cdef Words block_keys, table_keys
    cdef WordTable physical_keys
    cdef unsigned long long run_key
    cdef Ints origins  # Per physical qubit, where its contents were before the first move.
    cdef Ints heads  # Per qubit, its first slot whose block has not run.
    cdef Ints trail  # The blocks in the order they ran.
    cdef Ints floors  # Per block, the fewest moves for it and all that follow, from any layout.
    cdef Ints table_floors  # The state with that key needs at least this many more moves.

    cdef bint _finish(self, int allowed, int untouched) noexcept nogil
    cdef int _settle(self) noexcept nogil
    cdef bint _try_blocks(self, int allowed, int untouched) noexcept nogil
    cdef bint _try_block(self, int block, int allowed, int untouched) noexcept nogil
    cdef bint _try_swaps(self, int allowed, int untouched) noexcept nogil
    cdef bint _finish_after(self, int a, int b, int allowed, int untouched) noexcept nogil
    cdef int _next_ready(self, int qubit, int slot) noexcept nogil
    cdef int _gap(self, int block) noexcept nogil
    cdef unsigned long long _key(self) noexcept nogil
    cdef void _admit(self, int qubit, int physical) noexcept nogil
    cdef void _swap(self, int a, int b) noexcept nogil
    cdef void _run(self, int block) noexcept nogil
    cdef void _rewind(self, int run_count) noexcept nogil
