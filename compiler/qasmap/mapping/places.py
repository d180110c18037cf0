"""A layout held both ways: the place of each qubit, and the occupant of each place, or -1."""

import cython

if not cython.compiled:
    from qasmap.base.arrays import Ints
else:
    from cython.cimports.qasmap.base.arrays import Ints


def exchange(places: Ints, occupants: Ints, a: cython.int, b: cython.int) -> None:
    occupants[a], occupants[b] = occupants[b], occupants[a]
    if occupants[a] >= 0:
        places[occupants[a]] = a
    if occupants[b] >= 0:
        places[occupants[b]] = b
