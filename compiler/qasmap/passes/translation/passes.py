"""The passes in their order, before routing and after it."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import ProblemError
from qasmap.circuit import Circuit
from qasmap.circuit.decomposition import decompose_wide_gates
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.unitary import is_swap
from qasmap.mapping.layering import layer_gates
from qasmap.passes.translation.basis_gates import write_basis_gates
from qasmap.passes.translation.cancelling import cancel_gates
from qasmap.passes.translation.consolidation import SpinorSteps, consolidate_runs, shrinking_steps
from qasmap.passes.translation.entanglers import choose_entanglers
from qasmap.passes.translation.isolation import isolate
from qasmap.passes.translation.ladders import double_ladder_rungs
from qasmap.passes.translation.tape import Opcode, Tape
from qasmap.passes.translation.toffolis import mirror_toffolis
from qasmap.passes.translation.unrolling import is_unrollable, unroll
from qasmap.passes.translation.windows import shorten_windows
from qasmap.synthesis.euler_angles import spinors
from qasmap.target import Target
from qasmap.target.basis import Basis, Family

_MOST_SWEEPS = 4


class Translation(NamedTuple):
    witness: Circuit
    """Halfway: it has the source's rotations, and is the result on every pair of qubits."""
    circuit: Circuit


def simplify_for_basis(circuit: Circuit, target: Target) -> Circuit:
    """Decompose wide gates, and remove the CX that cancel, so that no swap is spent on them.

    Changes of basis that undo each other go too, which shows that the gates round them commute.
    """
    circuit = decompose_wide_gates(mirror_toffolis(circuit))
    circuit = unroll(circuit, target, _cancelling_gates(circuit, target))
    tape = Tape.of(circuit)
    shorter = cancel_gates(tape)
    is_simpler = shorter.count_without_phases() < tape.count_without_phases()
    return shorter.circuit() if is_simpler else circuit


def _cancelling_gates(circuit: Circuit, target: Target) -> NDArray[np.bool_]:
    """The two-qubit gates whose CX all cancel. The mapper does better with the others whole."""
    chosen = circuit.where(
        lambda each: (
            len(each.gate.qubits) == 2 and each.gate not in CNOTS and not is_swap(each.gate)
        )
    )
    if chosen.any():
        chosen &= is_unrollable(circuit)
        with suppress(ProblemError):
            tape = cancel_gates(Tape.of(unroll(replace(circuit, sources=None), target, chosen)))
            rows = tape.steps[tape.steps[:, 0] >= Opcode.CX, 3]
            chosen[tape.source.sources_or_rows[rows]] = False
    return chosen


def translate_to_basis(
    routed: Circuit,
    target: Target,
    basis: Basis,
    cancellation: Cancellation,
    keep_order: bool = False,
) -> Translation:
    """Write a routed circuit in the basis, with each entangler in its coupler's direction."""
    distances = target.graph.distances
    tape = cancel_gates(Tape.of(unroll(routed, target)))
    for _ in range(_MOST_SWEEPS):
        cancellation.check()
        is_frozen = shrinking_steps(_spinor_steps(tape), tape.width)
        shorter = shorten_windows(tape, distances, is_frozen, basis)
        if np.array_equal(shorter.steps, tape.steps):
            break
        tape = cancel_gates(shorter)
    if basis.pair_costs.double_cx < basis.pair_costs.cx:
        tape = double_ladder_rungs(tape)
    witness = tape.circuit()
    if not keep_order and (layered := layer_gates(witness, target.graph)) is not witness:
        witness, tape = layered, Tape.of(layered)
    gates, groups = isolate(tape)
    # The KAK decomposition's one-qubit gates are seldom in Clifford+T.
    if basis.one_qubit.family is not Family.CLIFFORD_T:
        gates = consolidate_runs(gates, tape.width)
    cancellation.check()
    native = choose_entanglers(gates, tape.width, basis, target)
    return Translation(witness, write_basis_gates(tape, native, groups, basis))


def _spinor_steps(tape: Tape) -> SpinorSteps:
    return SpinorSteps(tape.steps, spinors(tape.angles))
