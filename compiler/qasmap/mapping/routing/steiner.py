"""Routing without moving a qubit: regions of CX and phases are resynthesised along the couplers."""

from collections.abc import Iterator
from itertools import pairwise

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Instruction, Operation, Role, gates
from qasmap.circuit.decomposition import decompose_gates
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.operation_lists import Operations, is_plain, rewrite_basic_blocks
from qasmap.circuit.placeholders import rewrite_plain_gates
from qasmap.synthesis.steiner import Chip, fit_regions
from qasmap.target import Target

_SWAP = Instruction(gates.SWAP, role=Role.SWAP)


def route_by_steiner_trees(placed: Circuit, target: Target, cancellation: Cancellation) -> Circuit:
    """Rewrite a circuit on physical qubits so that every gate is on a coupler."""
    chip = Chip(target.graph.distances)

    def rewrite(operations: Operations) -> Operations:
        cancellation.check()
        operations = [part for each in operations for part in _within_reach(each, chip)]
        return rewrite_plain_gates(operations, lambda each: fit_regions(each, chip, cancellation))

    return rewrite_basic_blocks(placed, rewrite)


def _within_reach(operation: Operation, chip: Chip) -> Iterator[Operation]:
    """Decompose a gate whose qubits are apart. One that cannot be swaps there and back."""
    if not chip.is_apart(operation):
        yield operation
        return
    parts = [operation]
    if not operation.instruction.condition:
        parts = decompose_gates(parts, lambda gate: len(gate.qubits) == 2 and gate not in CNOTS)
    for part in parts:
        call, qubits, span = part
        if not chip.is_apart(part) or (call.gate in CNOTS and is_plain(call)):
            yield part
            continue
        *way, goal = chip.path(*qubits)
        swaps = [Operation(_SWAP, pair, span) for pair in pairwise(way)]
        yield from (*swaps, Operation(call, (way[-1], goal), span), *reversed(swaps))
