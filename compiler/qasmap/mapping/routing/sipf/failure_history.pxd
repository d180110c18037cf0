from qasmap.base.arrays cimport Floats, Ints


cdef class FailureHistory:
    cdef Ints starts, partners, islands
    cdef Floats appeal, failures, island_ranks
    cdef Ints favorites, conflict_depths
    cdef int deepest, depth_to_beat, last_failure

    cdef void note_failure(self, int vertex, int depth, Ints to_physical) noexcept nogil
    cdef void restart(self) noexcept nogil
    cdef double urgency_as_root(self, int vertex) noexcept nogil
