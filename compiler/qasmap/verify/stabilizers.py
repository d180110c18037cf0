"""Clifford gates as Stim runs them, taken from their definitions."""

from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING

from qasmap.circuit import Gate, Kind, Operation
from qasmap.circuit.parameter import Term
from qasmap.verify.unrolling import PLAIN, QUARTER, Action, X, Y, Z, unroll

if TYPE_CHECKING:
    import stim

_QUARTER_TURNS = {
    X: ("", "SQRT_X", "X", "SQRT_X_DAG"),
    Y: ("", "SQRT_Y", "Y", "SQRT_Y_DAG"),
    Z: ("", "S", "Z", "S_DAG"),
}

_Steps = tuple[tuple[str, tuple[int, ...]], ...]


def stabilizer_state(
    operations: Iterable[Operation], width: int, most_rounding: float
) -> "stim.TableauSimulator | None":
    """What the gates make of state 0. None unless they are Cliffords, but for that much in all."""
    import stim

    lines, rounding = list[str](), 0.0
    for call, qubits, _ in operations:
        if call.gate.kind is not Kind.UNITARY or call.condition or call.statement:
            return None
        steps, error = _steps(call.gate, tuple(each.value for each in call.parameters))
        if (rounding := rounding + error) > most_rounding:
            return None
        lines += (f"{name} {' '.join(str(qubits[k]) for k in on)}" for name, on in steps)
    simulator = stim.TableauSimulator(seed=0)
    simulator.set_num_qubits(width)
    simulator.do_circuit(stim.Circuit("\n".join(lines)))
    return simulator


@lru_cache(maxsize=4096)
def _steps(gate: Gate, values: tuple[Term, ...]) -> tuple[_Steps, float]:
    """The nearest Clifford steps, and how far their angles are from the gate's."""
    steps: list[tuple[str, tuple[int, ...]]] = []
    error = 0.0
    for action, qubit, detail, angle, label in unroll(gate, values, range(len(gate.qubits))):
        if label != PLAIN or not isinstance(angle, float) or abs(angle) > 1e3:
            return (), float("inf")
        quarters = round(angle / QUARTER)
        error += abs(angle - quarters * QUARTER)
        if action is Action.CX:
            steps.append(("CX", (qubit, detail)))
        elif quarters % 4:
            steps.append((_QUARTER_TURNS[detail][quarters % 4], (qubit,)))
    return tuple(steps), error
