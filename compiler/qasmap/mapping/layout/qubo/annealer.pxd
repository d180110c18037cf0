cimport cython

from qasmap.base.arrays cimport Floats, FloatTable, Ints, IntTable
from qasmap.mapping.random_generator cimport RandomGenerator

@cython.final
cdef class _Annealer:
    cdef Ints starts, partners, to_physical, to_logical
    cdef Floats weights, qubit_gates, site_costs, tolerances
    cdef FloatTable pair_costs
    cdef IntTable nearest
    cdef RandomGenerator random

    cdef void _scatter(self) noexcept nogil
    cdef int _proposal(self, int qubit) noexcept nogil
    cdef void _step(self, int qubit, double temperature) noexcept nogil
    cdef double _rise(self, int qubit, int start, int end) noexcept nogil
