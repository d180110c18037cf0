from qasmap.base.arrays cimport Floats, Ints, IntTable, Words, WordTable

cimport cython

@cython.final
cdef class States:
    cdef int qubits, size, block_count, swap_cost
    cdef IntTable distances
    cdef Ints starts, blocks, partners, mates, group_starts, kinds, lengths
    cdef Words qubit_keys, physical_keys
    cdef Floats rewards
    cdef bint keeps_time

    cdef IntTable to_physical, to_logical, heads, last_partners, clocks
    cdef WordTable masks
    cdef Words keys
    cdef Ints done, unplaced, stalls
    cdef Floats scores, penalties

    cdef Ints woken, is_woken
    cdef int woken_count
    cdef double earned

    cdef void copy(self, int source, int state) noexcept nogil
    cdef unsigned long long key_of(self, int qubit, int physical) noexcept nogil
    cdef void put(self, int state, int qubit, int physical) noexcept nogil
    cdef void swap(self, int state, int a, int b) noexcept nogil
    cdef void bridge(self, int state, int qubit, int slot) noexcept nogil
    cdef void _occupy(self, int state, int a, int b, int time) noexcept nogil
    cdef void run(self, int state, int qubit, int slot) noexcept nogil
    cdef void wake(self, int qubit) noexcept nogil
    cdef double settle(self, int state) noexcept nogil
    cdef void _mark_done(self, int state, int qubit, int slot) noexcept nogil
