"""Gray-synth of regions of CX and phases, kept only where it is better.

cx a, b;  cx b, a;  cx a, b;  cx b, a;      →  cx b, a;  cx a, b;
"""

from functools import cache

from qasmap.optimize.networks import Graph
from qasmap.optimize.regions import Polynomial, qubits_of, rewrite_regions
from qasmap.optimize.steps import Operations

_WIDEST = 6


def resynthesise(operations: Operations) -> Operations:
    return rewrite_regions(operations, _WIDEST, _shorter)


def _shorter(region: Operations) -> Operations | None:
    qubits = qubits_of(region)
    return Polynomial(region, qubits).shortened(_complete(len(qubits)))


@cache
def _complete(width: int) -> Graph:
    return tuple(tuple(each for each in range(width) if each != wire) for wire in range(width))
