cdef class RandomGenerator:
    cdef unsigned long long state
    cdef int below(self, int limit) noexcept nogil
