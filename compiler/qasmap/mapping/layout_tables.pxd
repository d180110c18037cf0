from qasmap.base.arrays cimport Ints

cdef void apply_swap(Ints to_physical, Ints to_logical, int a, int b) noexcept
