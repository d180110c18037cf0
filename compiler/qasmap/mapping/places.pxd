from qasmap.base.arrays cimport Ints

cdef void exchange(Ints places, Ints occupants, int a, int b) noexcept
