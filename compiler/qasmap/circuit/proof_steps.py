"""What resynthesis tells the verifier. These are claims, and the verifier trusts none."""

from collections.abc import Callable, Collection, Mapping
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


class Approximation(NamedTuple):
    """The positions of the rotations that a tolerance drops, and of the calls that hold them."""

    decomposed: Collection[int]
    dropped: Collection[int]


class Rewiring(NamedTuple):
    """The gates at these positions, at one end of the circuit, became this body together."""

    positions: Collection[int]
    replacement: Replacement
    measured: tuple[int, ...] = ()
    """For each measurement that follows those gates, the qubit that it is now on."""


class ProofSteps(NamedTuple):
    """The way from a circuit to the one that is routed.

    A *position* counts operations other than barriers. The body of a decomposed call is counted
    next, after the call itself. The stages are `approximation`, `decomposed` with `replaced`,
    `dropped`, `suffix` and `prefix`. Each counts afresh, in the circuit that the last one left.
    """

    decomposed: Collection[int] = ()
    replaced: Mapping[int, Replacement] = {}
    dropped: Collection[int] = ()
    approximation: Approximation | None = None
    suffix: Rewiring | None = None
    """The CX network before the last measurements."""
    prefix: Rewiring | None = None
    """The Clifford gates that come first on their qubits."""

    def renumber(self, number_of: Callable[[int], int]) -> "ProofSteps":
        """The same steps, with another number for each qubit."""

        def move(replacement: Replacement) -> Replacement:
            return replacement._replace(qubits=tuple(map(number_of, replacement.qubits)))

        suffix, prefix = (
            end and Rewiring(end[0], move(end.replacement), tuple(map(number_of, end.measured)))
            for end in (self.suffix, self.prefix)
        )
        replaced = {position: move(each) for position, each in self.replaced.items()}
        return self._replace(replaced=replaced, suffix=suffix, prefix=prefix)
