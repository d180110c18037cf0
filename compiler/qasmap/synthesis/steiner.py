"""Resynthesis along the couplers of a chip, for circuits that are on its qubits.

A network may borrow qubits that lie between those of its region, and gives them back unchanged.
"""

from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

from qasmap.base.arrays import IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Kind, Operation
from qasmap.circuit.operation_lists import CX, Operations, cost
from qasmap.synthesis.cx_networks import Graph
from qasmap.synthesis.phase_polynomials import Polynomial, resynthesize, rewrite_regions

_WIDEST_TO_FIT = 10
# Synthesis recurses once per wire, and takes time by the cube of their number.
_MOST_WIRES = 200
_WIDTHS_TO_SHORTEN = (2, 3, 4, 6)


@dataclass(frozen=True, eq=False)
class Chip:
    """The coupling graph, as lists."""

    distances: IntTable

    @cached_property
    def neighbours(self) -> list[list[int]]:
        return [(row == 1).nonzero()[0].tolist() for row in self.distances]

    def is_apart(self, operation: Operation) -> bool:
        call, qubits, _ = operation
        is_pair = len(qubits) == 2 and call.gate.kind is Kind.UNITARY
        return is_pair and self.distances[qubits] > 1

    def path(self, start: int, goal: int) -> list[int]:
        path, distances = [start], self.distances[goal]
        while path[-1] != goal:
            path.append(min(self.neighbours[path[-1]], key=distances.__getitem__))
        return path

    def among(self, qubits: list[int]) -> Graph:
        positions = {qubit: place for place, qubit in enumerate(qubits)}
        return tuple(
            tuple(sorted(positions[each] for each in self.neighbours[qubit] if each in positions))
            for qubit in qubits
        )


def fit_regions(operations: Operations, chip: Chip, cancellation: Cancellation) -> Operations:
    """Put every CX on a coupler, with no qubit changing its place."""
    return rewrite_regions(operations, _WIDEST_TO_FIT, partial(_fit, chip, cancellation))


def shorten_regions(operations: Operations, chip: Chip) -> Operations:
    """Resynthesise wherever that takes fewer CX than the gates and swaps that are there."""
    for widest in _WIDTHS_TO_SHORTEN:
        operations = resynthesize(operations, widest, chip.among)
    return operations


def _fit(chip: Chip, cancellation: Cancellation, region: Operations) -> Operations | None:
    cancellation.check()
    if not any(map(chip.is_apart, region)):
        return None
    piecemeal = [part for each in region for part in _ladder(chip, each)]
    paths = (chip.path(qubits[0], qubits[-1]) for _, qubits, _ in region)
    wires = list(dict.fromkeys(qubit for path in paths for qubit in path))
    if len(wires) > _MOST_WIRES:
        return piecemeal
    polynomial = Polynomial(region, wires)
    return min(polynomial.operations(polynomial.network(chip.among(wires))), piecemeal, key=cost)


def _ladder(chip: Chip, operation: Operation) -> Operations:
    """A CX over d couplers as 4d - 4: up and down the path, then again without its start."""
    if not chip.is_apart(operation):
        return [operation]
    rungs = [Operation(CX, pair, operation.span) for pair in pairwise(chip.path(*operation.qubits))]
    return [*rungs, *rungs[-2::-1], *rungs[1:], *rungs[-2:0:-1]]
