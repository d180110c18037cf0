"""Standard gates under any number of controls, with no spare qubit.

The controls are qubits 0, 1, ... and the target follows them. A rotation about Z takes a number
of gates that is linear in the controls, and a phase or a NOT one that is quadratic.
"""

from collections.abc import Sequence
from functools import cache

from qasmap.circuit import gates
from qasmap.circuit.decomposition import body_of, phase_of
from qasmap.circuit.gates import BUILTIN_U, CCX, CX, GPHASE, RCCX, RX, RY, RZ, U1, H, X, Y, Z
from qasmap.circuit.operation import Gate, Instruction, Operation
from qasmap.circuit.parameter import PI, ZERO, Parameter

# Up to here, visiting every parity of the controls takes fewer CX than splitting them in two.
_MOST_GRAY_CONTROLS = 5

_ANGLE = Parameter.named("theta")
_ONE_CONTROL = {
    X: CX, Y: gates.CY, Z: gates.CZ, H: gates.CH,
    U1: gates.CP, RX: gates.CRX, RY: gates.CRY, RZ: gates.CRZ,
}  # fmt: skip


def wires(count: int) -> tuple[str, ...]:
    return tuple(f"q{qubit}" for qubit in range(count))


def controlled_phase(angle: Parameter, qubits: Sequence[int]) -> list[Operation]:
    """The phase `angle` where all of `qubits` are 1."""
    if angle.value == 0:
        return []
    gate = (GPHASE, gates.P, gates.CP)[len(qubits)] if len(qubits) < 3 else _phase(len(qubits))
    return [gate(angle).on(*qubits)]


def controlled_one_qubit(call: Instruction, count: int) -> list[Operation]:
    """A standard one-qubit gate under `count` controls."""
    phase = ZERO
    while call.gate is not BUILTIN_U and call.gate not in _ONE_CONTROL:
        phase = phase.plus(phase_of(call))
        ((call, _, _),) = body_of(call)
    qubits = range(count + 1)
    if call.gate is not BUILTIN_U:
        return [*_controlled_axis(call, count), *controlled_phase(phase, qubits[:-1])]
    theta, phi, lam = call.parameters
    if count == 1:
        return [gates.CU(theta, phi, lam, phase).on(0, 1)]
    parts = (part for part in (RZ(lam), RY(theta), RZ(phi)) if part.parameters[0].value != 0)
    return [
        *(operation for part in parts for operation in _controlled_axis(part, count)),
        *controlled_phase(phase.plus((phi + lam) / 2), qubits[:-1]),
    ]


def _controlled_axis(call: Instruction, count: int) -> list[Operation]:
    gate, qubits = call.gate, range(count + 1)
    if count == 1:
        return [_ONE_CONTROL[gate](*call.parameters).on(0, 1)]
    if gate is U1 or gate is Z:
        return controlled_phase(call.parameters[0] if gate is U1 else PI, qubits)
    core = _controlled_rz(count)(*call.parameters) if call.parameters else _controlled_x(count)()
    if gate is X or gate is RZ:
        return [core.on(*qubits)]
    before, after = {
        Y: (gates.SDG(), gates.S()),
        H: (RY(PI / 4), RY(-(PI / 4))),
        RX: (H(), H()),
        RY: (RX(PI / 2), RX(-(PI / 2))),
    }[gate]
    return [before.on(count), core.on(*qubits), after.on(count)]


@cache
def _controlled_x(count: int) -> Gate:
    if count <= 2:
        return (X, CX, CCX)[count]
    body = (H.on(count), *controlled_phase(PI, range(count + 1)), H.on(count))
    return Gate(f"c{count}x", (), wires(count + 1), body)


@cache
def _phase(width: int) -> Gate:
    """A multi-controlled phase. Each RZ leaves half of it to be put on the controls."""
    body = [
        _controlled_rz(count)(_ANGLE / 2 ** (width - 1 - count)).on(*range(count + 1))
        for count in range(width - 1, 1, -1)
    ]
    body += controlled_phase(_ANGLE / 2 ** (width - 2), (0, 1))
    return Gate(f"c{width - 1}p", (_ANGLE.text,), wires(width), tuple(body))


@cache
def _controlled_rz(count: int) -> Gate:
    """A multi-controlled RZ: rotations to and fro add up only where each X between them acts."""
    if count <= _MOST_GRAY_CONTROLS:
        flips = [CX.on(control, count) for control in gates.gray_code(count)]
    else:
        first, second = range(count // 2), range(count // 2, count)
        flips = [_borrowing(first, second, count), _borrowing(second, first, count)] * 2
    share = _ANGLE / len(flips)
    body = []
    for step, flip in enumerate(flips):
        body += [RZ(-share if step % 2 else share).on(count), flip]
    return Gate(f"c{count}rz", (_ANGLE.text,), wires(count + 1), tuple(body))


def _borrowing(controls: range, lenders: range, target: int) -> Operation:
    """A NOT that uses other qubits, whatever their state, and leaves them as they were."""
    if len(controls) <= 3:
        return _controlled_x(len(controls)).on(*controls, target)
    return _ladder(len(controls)).on(*controls, *lenders[: len(controls) - 2], target)


@cache
def _ladder(count: int) -> Gate:
    """Barenco et al. (1995), lemma 7.2. The second pass undoes the phases of the first."""
    target = 2 * count - 2
    rungs = [RCCX.on(k, count + k - 2, count + k - 1) for k in range(2, count - 1)]
    one_pass = (CCX.on(count - 1, target - 1, target), *rungs[::-1], RCCX.on(0, 1, count), *rungs)
    return Gate(f"c{count}x", (), wires(target + 1), one_pass * 2)
