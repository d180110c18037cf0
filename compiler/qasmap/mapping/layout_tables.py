"""A layout held both ways: logical to physical, and physical to logical with -1 for a vacancy."""

import cython

if not cython.compiled:
    from qasmap.base.arrays import Ints
else:
    from cython.cimports.qasmap.base.arrays import Ints


def apply_swap(to_physical: Ints, to_logical: Ints, a: cython.int, b: cython.int) -> None:
    to_logical[a], to_logical[b] = to_logical[b], to_logical[a]
    if to_logical[a] >= 0:
        to_physical[to_logical[a]] = a
    if to_logical[b] >= 0:
        to_physical[to_logical[b]] = b
