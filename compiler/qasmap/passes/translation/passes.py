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
from qasmap.passes.translation.angles import spinors
from qasmap.passes.translation.cancelling import cancelled
from qasmap.passes.translation.opening import can_open, elementary
from qasmap.passes.translation.pairs import Gates, left_to_pairs, with_shortest_runs
from qasmap.passes.translation.tape import Do, Tape
from qasmap.passes.translation.toffolis import with_mirrored_toffolis
from qasmap.passes.translation.windows import with_shortest_windows
from qasmap.passes.translation.writing import written
from qasmap.target import Target
from qasmap.target.basis import Basis

_MOST_SWEEPS = 4


class Translation(NamedTuple):
    witness: Circuit
    """Halfway: it has the source's rotations, and is the result on every pair of qubits."""
    circuit: Circuit


def simplify_for_basis(circuit: Circuit, basis: Basis) -> Circuit:
    """With wide gates opened, and without the CX that cancel, so that no swap is spent on them."""
    circuit = decompose_wide_gates(with_mirrored_toffolis(circuit))
    circuit = elementary(circuit, basis, _vanishing(circuit, basis))
    tape = Tape.of(circuit)
    shorter = cancelled(tape)
    return shorter.circuit() if shorter.cx_count() < tape.cx_count() else circuit


def _vanishing(circuit: Circuit, basis: Basis) -> NDArray[np.bool_]:
    """The two-qubit gates whose CX all cancel. The mapper does better with the others closed."""
    chosen = circuit.where(
        lambda each: (
            len(each.gate.qubits) == 2 and each.gate not in CNOTS and not is_swap(each.gate)
        )
    )
    if chosen.any():
        chosen &= can_open(circuit)
        with suppress(ProblemError):
            tape = cancelled(Tape.of(elementary(replace(circuit, sources=None), basis, chosen)))
            chosen[tape.source.sources_or_rows[tape.steps[tape.steps[:, 0] >= Do.CX, 3]]] = False
    return chosen


def translate_to_basis(
    routed: Circuit, target: Target, basis: Basis, cancellation: Cancellation
) -> Translation:
    """Every two-qubit gate of `routed` is on a coupler, either way round."""
    distances = target.graph.distances
    tape = cancelled(Tape.of(elementary(routed, basis)))
    for _ in range(_MOST_SWEEPS):
        cancellation.check()
        shorter = with_shortest_windows(tape, distances, left_to_pairs(_gates(tape), tape.width))
        if shorter.cx_count() == tape.cx_count():
            break
        tape = cancelled(shorter)
    shortest = with_shortest_runs(_gates(tape), tape.width)
    cancellation.check()
    return Translation(tape.circuit(), written(tape, shortest, basis, target))


def _gates(tape: Tape) -> Gates:
    return Gates(tape.steps, spinors(tape.angles))
