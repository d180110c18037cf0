"""Gray-synth of regions of CX and phases, kept only where it is better.

cx a, b;  cx b, a;  cx a, b;  cx b, a;      →  cx b, a;  cx a, b;
"""

from functools import cache

from qasmap.circuit.operation_lists import Operations
from qasmap.synthesis.cx_networks import Graph
from qasmap.synthesis.phase_polynomials import Polynomial, qubits_of, rewrite_regions

_WIDEST = 6


def resynthesise(operations: Operations) -> Operations:
    return rewrite_regions(operations, _WIDEST, _shorter)


def _shorter(region: Operations) -> Operations | None:
    qubits = qubits_of(region)
    return Polynomial(region, qubits).shortened(_complete(len(qubits)))


@cache
def _complete(width: int) -> Graph:
    return tuple(tuple(each for each in range(width) if each != wire) for wire in range(width))
