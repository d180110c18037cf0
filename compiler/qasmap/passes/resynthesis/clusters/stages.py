"""A program as stages: clusters of rotations, and then operations that need no coupler."""

from functools import cache
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Instruction, Kind, Operation, flow, gates
from qasmap.circuit.operation_lists import unrolled_size
from qasmap.passes.resynthesis.clusters.gathering import Cluster, gather_clusters
from qasmap.passes.resynthesis.clusters.repetition import split_steps
from qasmap.synthesis.pauli_networks.blocks import gather_blocks
from qasmap.synthesis.pauli_networks.rotations import PauliCircuit, is_rotations, recover_rotations
from qasmap.synthesis.pauli_networks.tableau import Axis, PauliString, Tableau

_ALWAYS_NARROW, _NEVER_NARROW = 6, 13
"""Between these weights, a rotation is narrow if it is on at most a third of the qubits."""
_SAMPLE = 2_000
_MOST_GATES = 300_000
_MOST_ROTATIONS = 20_000
"""In one stage. Gathering takes their square in bits."""


class Stage(NamedTuple):
    clusters: list[Cluster]
    """A rotation's source is the position of its operation in the program."""
    followers: list[tuple[Operation, int]]
    """Each with its source."""


def find_stages(circuit: Circuit, cancellation: Cancellation) -> list[Stage] | None:
    """None unless all that entangles is narrow rotations, outside branches and loops."""
    is_plain = circuit.where(is_rotations) & (circuit.widths > 0)
    is_wide = (circuit.widths > 1) & circuit.where(lambda each: each.gate.kind is Kind.UNITARY)
    if (
        unrolled_size(circuit)[0] > _MOST_GATES
        or (is_wide & ~(is_plain & (flow.depths(circuit) == 0))).any()
    ):
        return None
    wires = {qubit: qubit for qubit in range(circuit.qubit_count)}
    widest = min(max(_ALWAYS_NARROW, len(wires) // 3), _NEVER_NARROW - 1)
    # Most circuits of another kind show it early.
    sample = recover_rotations(list(circuit.take(np.flatnonzero(is_plain)[:_SAMPLE])), wires)
    if sample is None or not _are_narrow(sample, widest):
        return None
    operations, stages = list(circuit), [Stage([], [])]
    for positions, others in gather_blocks(operations, is_plain.tolist()):
        if is_wide[positions].any():
            block = recover_rotations([operations[each] for each in positions], wires)
            if block is None or not (_is_local(block.clifford) and _are_narrow(block, widest)):
                return None
            rotations = [each._replace(source=positions[each.source]) for each in block.rotations]
            cliffords = [(each, positions[-1]) for each in _one_qubit_gates(block.clifford)]
            steps = split_steps(rotations)
            stages += [Stage(gather_clusters(each, cancellation), []) for each in steps]
            stages[-1].followers.extend(cliffords)
        else:
            others = positions + others
        stages[-1].followers.extend((operations[each], each) for each in others)
    return stages


def _are_narrow(block: PauliCircuit, widest: int) -> bool:
    weights = ((xs | zs).bit_count() for (xs, zs, _), *_ in block.rotations)
    return len(block.rotations) <= _MOST_ROTATIONS and max(weights, default=0) <= widest


def _is_local(clifford: Tableau) -> bool:
    """Whether it leaves each qubit to itself."""
    outputs = enumerate(zip(clifford.xs, clifford.zs, strict=True))
    return all(x.xs | x.zs | z.xs | z.zs == 1 << qubit for qubit, (x, z) in outputs)


def _one_qubit_gates(clifford: Tableau) -> list[Operation]:
    operations = []
    for qubit, outputs in enumerate(zip(clifford.xs, clifford.zs, strict=True)):
        key = tuple(PauliString(xs >> qubit, zs >> qubit, power) for xs, zs, power in outputs)
        operations += [call.on(qubit) for call in _one_qubit_cliffords()[key]]
    return operations


@cache
def _one_qubit_cliffords() -> dict[tuple[PauliString, ...], list[Instruction]]:
    """The shortest word for each of the 24, by the strings of its X and Z."""
    turns = {
        gates.S: (Axis.Z, 1),
        gates.Z: (Axis.Z, 2),
        gates.SDG: (Axis.Z, 3),
        gates.X: (Axis.X, 2),
    }
    found: dict[tuple[PauliString, ...], list[Instruction]] = {}
    words: list[list[Instruction]] = [[]]
    for word in words:
        tableau = Tableau(1)
        for call in word:
            if call.gate is gates.H:
                tableau.hadamard(0)
            else:
                tableau.rotate(0, *turns[call.gate])
        if found.setdefault((*tableau.xs, *tableau.zs), word) is word:
            words += [[*word, gate()] for gate in (gates.H, *turns)]
    return found
