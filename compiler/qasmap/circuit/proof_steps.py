"""What resynthesis tells the verifier. These are claims, and the verifier trusts none."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from qasmap.circuit.operation import Gate


class Part(NamedTuple):
    """A standard gate in a body. If it has parameters, they are the replaced call's, scaled."""

    gate: Gate
    qubits: tuple[int, ...]
    scale: float = 1.0


Body = tuple[Part, ...]


class Replacement(NamedTuple):
    """A call became this body, whose qubit k is `qubits[k]`. Not all need be the call's own."""

    body: Body
    qubits: tuple[int, ...]


class ProofSteps(NamedTuple):
    """The way from a circuit to the one that is routed.

    A *position* counts operations other than barriers. The body of a decomposed call is counted
    next, after the call itself. Positions in `dropped` count afresh, in the circuit that results.
    """

    decomposed: Collection[int] = ()
    replaced: Mapping[int, Replacement] = {}
    dropped: Collection[int] = ()
