"""The one table of standard gates: what each is, and which library offers it."""

import cmath
import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from qasmap.circuit.matrices import (
    EXCHANGE,
    HADAMARD,
    IDENTITY,
    PAULI_X,
    PAULI_Y,
    PAULI_Z,
    ROOT_X,
    controlled,
    euler,
    phase,
    product,
    rotation,
    selected,
)
from qasmap.circuit.operation import Gate, Kind, Matrix, Operation
from qasmap.circuit.parameter import PI, ZERO, Parameter, substitute

STANDARD: dict[str, Gate] = {}


def _gate(
    name: str,
    summary: str,
    axes: str,
    matrix: Callable[..., Matrix],
    body: Callable[..., list[Operation]] | None,
    *,
    symmetric: bool = False,
    left_out: Parameter = ZERO,
) -> Gate:
    """Enter a gate in the table. It has a qubit per axis, and the parameters of `matrix`."""
    parameters = tuple(inspect.signature(matrix).parameters)
    operations = tuple(body(*map(Parameter.named, parameters))) if body else None
    qubits = tuple("abcde"[: len(axes)])
    STANDARD[name] = Gate(
        name, parameters, qubits, operations, matrix, summary, axes, symmetric, phase=left_out
    )
    return STANDARD[name]


def _alias(name: str, gate: Gate) -> Gate:
    """Another library's name for `gate`."""
    assert gate.matrix is not None
    return _gate(
        name,
        gate.summary,
        gate.axes,
        gate.matrix,
        lambda *parameters: [gate(*parameters).on_operands()],
        symmetric=gate.symmetric,
    )


def _phase_gate(name: str, summary: str, angle: Parameter) -> Gate:
    value = angle.value
    assert isinstance(value, float)
    return _gate(name, summary, "Z", lambda: phase(value), lambda: [U1(angle).on(0)])


def _rephased(gate: Gate, angle: Parameter) -> Gate:
    """`gate` with another global phase, under the same name."""

    def matrix(*values: float) -> Matrix:
        assert gate.matrix is not None
        known = substitute(angle.value, dict(zip(gate.parameters, values, strict=True)))
        assert isinstance(known, float)
        return gate.matrix(*values) * cmath.rect(1, known)

    call = gate(*map(Parameter.named, gate.parameters))
    return replace(gate, body=(call.on(0),), matrix=matrix, phase=angle)


def gray_code(width: int) -> list[int]:
    """The bit to change at each step of a round trip through all the values of `width` bits."""
    return [min((step & -step).bit_length(), width) - 1 for step in range(1, 2**width + 1)]


def phase_on_all_ones(angle: Parameter, width: int) -> Iterator[Operation]:
    """A phase where all qubits are 1, as a phase on each parity, visited in Gray-code order."""
    share = angle / 2 ** (width - 1)
    for target in range(width):
        for step, control in enumerate(gray_code(target)):
            yield U1(-share if step % 2 else share).on(target)
            if target:
                yield CX.on(control, target)


def controlled_x_power(angle: Parameter, width: int) -> list[Operation]:
    return [H.on(width - 1), *phase_on_all_ones(angle, width), H.on(width - 1)]


def _alternating_t(target: int, *controls: int) -> Iterator[Operation]:
    """T and its inverse alternately on `target`, with a CX from each control between them."""
    yield T.on(target)
    for step, control in enumerate(controls):
        yield CX.on(control, target)
        yield (T if step % 2 else TDG).on(target)


MEASURE = Gate("measure", (), ("a",), summary="Measures along Z.", axes="Z", kind=Kind.MEASURE)
RESET = Gate("reset", (), ("a",), summary="Puts a qubit in state 0.", axes="-", kind=Kind.RESET)
BARRIER = Gate("barrier", (), (), summary="No gate moves across it.", kind=Kind.BARRIER)

_THETA, _PHI, _LAM, _GAMMA = map(Parameter.named, ("theta", "phi", "lam", "gamma"))

GPHASE = Gate("gphase", ("gamma",), (), (), summary="The global phase gamma.", phase=_GAMMA)
DELAY = Gate("delay", (), (), summary="Idles for a time.", kind=Kind.DIRECTIVE)

# The table reads best with a gate's operations side by side.
# fmt: off

BUILTIN_U = _gate("U", "Any one-qubit gate, by its three Euler angles.", "-",
    lambda theta, phi, lam: euler(theta, phi, lam), None)
BUILTIN_CX = _gate("CX", "Controlled NOT: flips b where a is 1.", "ZX",
    lambda: controlled(PAULI_X), None)

U3 = _alias("u3", BUILTIN_U)
U = _alias("u", U3)
CX = _alias("cx", BUILTIN_CX)

U2 = _gate("u2", "A rotation by pi/2 about Y between two about Z.", "-",
    lambda phi, lam: euler(math.pi / 2, phi, lam),
    lambda phi, lam: [BUILTIN_U(PI / 2, phi, lam).on(0)])
U1 = _gate("u1", "Gives state 1 the phase lam.", "Z",
    lambda lam: phase(lam), lambda lam: [BUILTIN_U(ZERO, ZERO, lam).on(0)])
P = _alias("p", U1)
PHASE = _alias("phase", U1)
U0 = _gate("u0", "Idles for gamma gate times.", "Z",
    lambda gamma: IDENTITY, lambda gamma: [BUILTIN_U(ZERO, ZERO, ZERO).on(0)])
ID = _gate("id", "The identity: does nothing.", "Z",
    lambda: IDENTITY, lambda: [BUILTIN_U(ZERO, ZERO, ZERO).on(0)])

X = _gate("x", "Pauli X: flips the bit.", "X",
    lambda: PAULI_X, lambda: [BUILTIN_U(PI, ZERO, PI).on(0)])
Y = _gate("y", "Pauli Y: flips the bit and the phase.", "Y",
    lambda: PAULI_Y, lambda: [BUILTIN_U(PI, PI / 2, PI / 2).on(0)])
Z = _phase_gate("z", "Pauli Z: flips the phase.", PI)
H = _gate("h", "Hadamard: exchanges the X and Z axes.", "-",
    lambda: HADAMARD, lambda: [BUILTIN_U(PI / 2, ZERO, PI).on(0)])
S = _phase_gate("s", "The square root of Z.", PI / 2)
SDG = _phase_gate("sdg", "The inverse of S.", -(PI / 2))
T = _phase_gate("t", "The square root of S.", PI / 4)
TDG = _phase_gate("tdg", "The inverse of T.", -(PI / 4))

RX = _gate("rx", "Rotates by theta about X.", "X",
    lambda theta: rotation(PAULI_X, theta),
    lambda theta: [BUILTIN_U(theta, -(PI / 2), PI / 2).on(0)])
RY = _gate("ry", "Rotates by theta about Y.", "Y",
    lambda theta: rotation(PAULI_Y, theta), lambda theta: [BUILTIN_U(theta, ZERO, ZERO).on(0)])
RZ = _gate("rz", "Rotates by theta about Z.", "Z",
    lambda theta: rotation(PAULI_Z, theta), lambda theta: [U1(theta).on(0)],
    left_out=-(_THETA / 2))
SX = _gate("sx", "The square root of X.", "X",
    lambda: ROOT_X, lambda: [RX(PI / 2).on(0)], left_out=PI / 4)
SXDG = _gate("sxdg", "The inverse of the square root of X.", "X",
    lambda: ROOT_X.conj(), lambda: [RX(-(PI / 2)).on(0)], left_out=-(PI / 4))

SWAP = _gate("swap", "Exchanges two qubits, at the cost of three CX.", "--",
    lambda: EXCHANGE, lambda: [CX.on(0, 1), CX.on(1, 0), CX.on(0, 1)], symmetric=True)
CZ = _gate("cz", "Controlled Z: flips the phase where both qubits are 1.", "ZZ",
    lambda: controlled(PAULI_Z), lambda: [H.on(1), CX.on(0, 1), H.on(1)], symmetric=True)
CY = _gate("cy", "Controlled Y.", "ZY",
    lambda: controlled(PAULI_Y), lambda: [SDG.on(1), CX.on(0, 1), S.on(1)])
CH = _gate("ch", "Controlled Hadamard.", "Z-",
    lambda: controlled(HADAMARD),
    lambda: [RY(PI / 4).on(1), CX.on(0, 1), RY(-(PI / 4)).on(1)])
CU1 = _gate("cu1", "Controlled phase: the phase lam where both qubits are 1.", "ZZ",
    lambda lam: controlled(phase(lam)),
    lambda lam: list(phase_on_all_ones(lam, 2)), symmetric=True)
CP = _gate("cp", CU1.summary, "ZZ",
    lambda lam: controlled(phase(lam)),
    lambda lam: list(phase_on_all_ones(lam, 2)), symmetric=True)
CPHASE = _alias("cphase", CP)
CSX = _gate("csx", "Controlled square root of X.", "ZX",
    lambda: controlled(ROOT_X), lambda: controlled_x_power(PI / 2, 2))
CRZ = _gate("crz", "Controlled rotation about Z.", "ZZ",
    lambda theta: controlled(rotation(PAULI_Z, theta)),
    lambda theta: [RZ(theta / 2).on(1), CX.on(0, 1), RZ(-(theta / 2)).on(1), CX.on(0, 1)])
CRY = _gate("cry", "Controlled rotation about Y.", "ZY",
    lambda theta: controlled(rotation(PAULI_Y, theta)),
    lambda theta: [RY(theta / 2).on(1), CX.on(0, 1), RY(-(theta / 2)).on(1), CX.on(0, 1)])
CRX = _gate("crx", "Controlled rotation about X.", "ZX",
    lambda theta: controlled(rotation(PAULI_X, theta)),
    lambda theta: [H.on(1), CRZ(theta).on(0, 1), H.on(1)])
CU3 = _gate("cu3", "Controlled u3.", "Z-",
    lambda theta, phi, lam: controlled(euler(theta, phi, lam)),
    lambda theta, phi, lam: [
        U1((lam + phi) / 2).on(0), U1((lam - phi) / 2).on(1),
        CX.on(0, 1), U3(-(theta / 2), ZERO, -((lam + phi) / 2)).on(1),
        CX.on(0, 1), U3(theta / 2, phi, ZERO).on(1),
    ])
CU = _gate("cu", "Controlled u3, with the phase gamma where a is 1.", "Z-",
    lambda theta, phi, lam, gamma: controlled(euler(theta, phi, lam, gamma)),
    lambda theta, phi, lam, gamma: [U1(gamma).on(0), *(CU3.body or ())])
RZZ = _gate("rzz", "Rotates by theta about Z⊗Z.", "ZZ",
    lambda theta: rotation(product(PAULI_Z, PAULI_Z), theta),
    lambda theta: [CX.on(0, 1), RZ(theta).on(1), CX.on(0, 1)], symmetric=True)
RXX = _gate("rxx", "Rotates by theta about X⊗X.", "XX",
    lambda theta: rotation(product(PAULI_X, PAULI_X), theta),
    lambda theta: [CX.on(0, 1), RX(theta).on(0), CX.on(0, 1)], symmetric=True)
ECR = _gate("ecr", "Echoed cross-resonance: a CX, up to one-qubit gates.", "-X",
    lambda: (product(PAULI_X, IDENTITY) - product(PAULI_Y, PAULI_X)) / math.sqrt(2),
    lambda: [S.on(0), SX.on(1), CX.on(0, 1), X.on(0)], left_out=-(PI / 4))

CCX = _gate("ccx", "Toffoli: flips c where a and b are both 1.", "ZZX",
    lambda: controlled(PAULI_X, 2),
    lambda: [
        H.on(2), CX.on(1, 2), TDG.on(2), CX.on(0, 2), *_alternating_t(2, 1, 0), H.on(2),
        T.on(0), *_alternating_t(1, 0), CX.on(0, 1),
    ])
CSWAP = _gate("cswap", "Fredkin: exchanges b and c where a is 1.", "Z--",
    lambda: controlled(EXCHANGE), lambda: [CX.on(2, 1), CCX.on(0, 1, 2), CX.on(2, 1)])
RCCX = _gate("rccx", "Toffoli up to relative phases, in three CX.", "ZZ-",
    lambda: selected(2, {0b01: PAULI_Z, 0b11: PAULI_Y}),
    lambda: [H.on(2), *_alternating_t(2, 1, 0, 1), H.on(2)])
RC3X = _gate("rc3x", "NOT with three controls, up to relative phases, in six CX.", "ZZZ-",
    lambda: selected(3, {0b011: 1j * PAULI_Z, 0b111: 1j * PAULI_Y}),
    lambda: [
        H.on(3), *_alternating_t(3, 2), H.on(3),
        CX.on(0, 3), *_alternating_t(3, 1, 0, 1),
        H.on(3), *_alternating_t(3, 2), H.on(3),
    ])
C3X = _gate("c3x", "NOT with three controls.", "ZZZX",
    lambda: controlled(PAULI_X, 3), lambda: controlled_x_power(PI, 4))
C3SQRTX = _gate("c3sqrtx", "The square root of X with three controls.", "ZZZX",
    lambda: controlled(ROOT_X, 3), lambda: controlled_x_power(PI / 2, 4))
C4X = _gate("c4x", "NOT with four controls.", "ZZZZX",
    lambda: controlled(PAULI_X, 4), lambda: controlled_x_power(PI, 5))

QASM3_U = _rephased(BUILTIN_U, _THETA / 2)
QASM3_U3 = _rephased(U3, -((_PHI + _LAM) / 2))
QASM3_U2 = _rephased(U2, -((_PHI + _LAM) / 2))
"""OpenQASM 3 specifies these three with other global phases, which show under a modifier."""

CNOTS = frozenset({CX, BUILTIN_CX})

ROTATIONS = frozenset({RX, RY, RZ, U1, P, PHASE, CU1, CP, CPHASE, CRX, CRY, CRZ, RZZ, RXX})
"""Two in a row add their angles."""

INVERSES: Mapping[Gate, Gate] = {S: SDG, SDG: S, T: TDG, TDG: T, SX: SXDG, SXDG: SX}

CONTROLLED: Mapping[Gate, Gate] = {
    BUILTIN_CX: X, CX: X, CCX: X, C3X: X, C4X: X, CY: Y, CZ: Z, CH: H, CSX: SX, C3SQRTX: SX,
    CU1: U1, CP: U1, CPHASE: U1, CRX: RX, CRY: RY, CRZ: RZ, CU3: U3, CSWAP: SWAP,
}
"""What each controlled gate does to its last qubits."""

_IN_BOTH = (U1, ID, X, Y, Z, H, S, SDG, T, TDG, RX, RY, RZ, CX, CY, CZ, CH, CRZ, CCX)

LIBRARIES: Mapping[str, tuple[Gate, ...]] = {
    "qelib1.inc": (U3, U2, *_IN_BOTH, CU1, CU3),
    "stdgates.inc": (
        QASM3_U3, QASM3_U2, *_IN_BOTH,
        P, PHASE, SX, SWAP, CP, CPHASE, CRX, CRY, CU, CSWAP, BUILTIN_CX,
    ),
}
"""What each standard include file defines, by its specification."""

EXTENSIONS: Mapping[str, tuple[Gate, ...]] = {
    "qelib1.inc": (
        U0, U, P, SX, SXDG, SWAP, CP, CRX, CRY, CSX, CU, RXX, RZZ,
        CSWAP, RCCX, RC3X, C3X, C3SQRTX, C4X,
    ),
    "stdgates.inc": (SXDG,),
}
"""Gates that Qiskit or Cirq adds. Not every tool knows them, and a file may reuse their names."""

# fmt: on
