from qasmap.base.arrays cimport FloatTable, IntTable

cdef class EulerSynthesis:
    cdef int family, count, wire, step
    cdef bint has_x
    cdef IntTable written
    cdef FloatTable angles

    cdef double write_gate(self, double complex alpha, double complex beta)
    cdef double _write_euler(self, double theta, double phi, double lam)
    cdef void write_outer(self, double angle)
    cdef void write(self, int role, double angle)
