cdef class Dice:
    cdef unsigned long long state
    cdef int roll(self, int sides) noexcept nogil
