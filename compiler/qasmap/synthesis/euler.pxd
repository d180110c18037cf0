from qasmap.base.arrays cimport ComplexTable, FloatTable, IntTable

cdef class EulerSynthesis:
    cdef int family, count, wire, step
    cdef bint has_outer, has_quarter, has_half, has_ry, is_quarter_signed
    cdef ComplexTable fixed
    cdef IntTable written
    cdef FloatTable angles

    cdef double write_gate(self, double complex alpha, double complex beta, bint may_defer)
    cdef double _write_euler(self, double theta, double phi, double lam)
    cdef double _write_about_x(self, double theta, double phi, double lam)
    cdef double _write_rotation(self, int role, double theta, double phi, double lam, bint is_signed)
    cdef double _write_pulses(self, double theta, double phi, double lam, bint must_finish)
    cdef void _write_pulse(self, double theta, double phase)
    cdef void _write_outer(self, double angle)
    cdef void write(self, int role, double first, double second=*, double third=*)
