"""Gates that Qiskit, Cirq, QDK, PyZX, BQSKit and Qibo call without defining them.

Each body is exact in its phase in both versions of OpenQASM, so none uses `U` or `u3`. Parameters
are in alphabetical order, in which Qiskit's importer of OpenQASM 3 binds them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial

from qasmap.circuit import gates
from qasmap.circuit.gates import CCX, CP, CU, CX, RX, RY, RZ, RZZ, H, P, gray_code
from qasmap.circuit.operation import Gate, Instruction, Operation
from qasmap.circuit.parameter import PI, ZERO, Parameter
from qasmap.circuit.vendors import BRAKET, HQSLIB, defined_gate, with_y_for_z, xx_and_yy

_WIDEST_FAMILY_MEMBER = 5


def _in_plane(alpha: Parameter, beta: Parameter) -> list[Operation]:
    return [RZ(-beta).on(0), RX(alpha).on(0), RZ(beta).on(0)]


def _fsim(alpha: Parameter, beta: Parameter) -> list[Operation]:
    return [*xx_and_yy(alpha, alpha), CP(-beta).on(0, 1)]


def _phased_xz(alpha: Parameter, beta: Parameter, gamma: Parameter) -> list[Operation]:
    x_power = [H.on(0), P(PI * alpha).on(0), H.on(0)]
    return [P(-(PI * gamma)).on(0), *x_power, P(PI * (beta + gamma)).on(0)]


def _about_z(angle: Parameter, qubit: int, inner: list[Operation]) -> list[Operation]:
    return [RZ(angle).on(qubit), *inner, RZ(-angle).on(qubit)]


def _renamed(name: str, gate: Gate) -> Gate:
    return defined_gate(name, gate.summary, gate.axes, lambda: [gate().on_operands()])


_IN_PLANE = "Rotates by alpha about the axis at the angle beta from X towards Y."

# The table reads best with a gate's operations side by side.
# fmt: off

_TABLE = (
    gates.CU1, gates.CSX, gates.RXX, RZZ, gates.ECR, BRAKET["iswap"], BRAKET["ms"],
    gates.RCCX, gates.RC3X, gates.C3X, gates.C3SQRTX, gates.C4X,
    _renamed("c3sx", gates.C3SQRTX),
    _renamed("rcccx", gates.RC3X),
    *(gate for gate in HQSLIB if gate.name in ("cs", "csdg")),
    defined_gate("ct", "Controlled T.", "ZZ", lambda: [CP(PI / 4).on(0, 1)], symmetric=True),
    *(defined_gate(name, _IN_PLANE, "-", _in_plane) for name in ("r", "prx", "u1q")),
    defined_gate("u", gates.U.summary, "-",
        lambda alpha, beta, gamma: [P(gamma).on(0), RY(alpha).on(0), P(beta).on(0)]),
    defined_gate("st", "The square root of T.", "Z", lambda: [P(PI / 8).on(0)]),
    defined_gate("gpi", BRAKET["gpi"].summary, "-",
        lambda phi: [RZ(-phi).on(0), gates.X.on(0), RZ(phi).on(0)]),
    defined_gate("gpi2", BRAKET["gpi2"].summary, "-", lambda phi: _in_plane(PI / 2, phi)),
    defined_gate("pxz", "Cirq's PhasedXZGate, by its X, Z and axis exponents.", "-", _phased_xz),
    defined_gate("cu2", "Controlled u2.", "Z-",
        lambda alpha, beta: [CU(PI / 2, alpha, beta, ZERO).on(0, 1)]),
    defined_gate("cu3", gates.CU3.summary, "Z-",
        lambda alpha, beta, gamma: [CU(alpha, beta, gamma, ZERO).on(0, 1)]),
    defined_gate("csxdg", "The inverse of csx.", "ZX",
        lambda: gates.controlled_x_power(-(PI / 2), 2)),
    defined_gate("dcx", "A CX each way.", "--", lambda: [CX.on(0, 1), CX.on(1, 0)]),
    defined_gate("ryy", "Rotates by theta about Y⊗Y.", "YY",
        lambda theta: with_y_for_z(RZZ(theta).on(0, 1)), symmetric=True),
    defined_gate("rzx", "Rotates by theta about Z⊗X.", "ZX",
        lambda theta: [H.on(1), RZZ(theta).on(0, 1), H.on(1)]),
    defined_gate("xx_plus_yy", "Rotates 01 towards 10 by alpha, at the phase beta.", "--",
        lambda alpha, beta: _about_z(beta, 0, xx_and_yy(alpha / 2, alpha / 2))),
    defined_gate("xx_minus_yy", "Rotates 00 towards 11 by alpha, at the phase beta.", "--",
        lambda alpha, beta: _about_z(-beta, 1, xx_and_yy(alpha / 2, -(alpha / 2)))),
    defined_gate("sqisw", "The square root of iswap.", "--",
        lambda: xx_and_yy(-(PI / 4), -(PI / 4)), symmetric=True),
    defined_gate("b", "The Berkeley gate.", "--",
        lambda: xx_and_yy(-(PI / 2), -(PI / 4)), symmetric=True),
    defined_gate("fsim", "Rotates 01 towards 10 by 2 alpha, and gives 11 the phase -beta.", "--",
        _fsim, symmetric=True),
    defined_gate("syc", "The Sycamore gate, fsim(pi/2, pi/6).", "--",
        lambda: _fsim(PI / 2, PI / 6), symmetric=True),
    defined_gate("fswap", "Exchanges two qubits, and gives 11 the phase -1.", "--",
        lambda: [H.on(0), CX.on(0, 1), CX.on(1, 0), H.on(1)], symmetric=True),
    defined_gate("ccz", "Z with two controls.", "ZZZ", lambda: [H.on(2), CCX.on(0, 1, 2), H.on(2)]),
    defined_gate("iccx", "Toffoli, with the phase i where a and b are both 1.", "ZZX",
        lambda: [CCX.on(0, 1, 2), CP(PI / 2).on(0, 1)]),
    defined_gate("ccp", "The phase theta where all three qubits are 1.", "ZZZ",
        lambda theta: list(gates.phase_on_all_ones(theta, 3))),
)

QIBO_CU3 = defined_gate("cu3_qibo", "Controlled u3, whose determinant is 1 as in Qibo.", "Z-",
    lambda alpha, beta, gamma: [CU(alpha, beta, gamma, -((beta + gamma) / 2)).on(0, 1)])

# fmt: on

_BY_NAME = {gate.name: gate for gate in _TABLE}
WELL_KNOWN: Mapping[str, Gate] = _BY_NAME | {"U1q": _BY_NAME["u1q"]}

QISKIT_DELAY = Gate("delay", ("duration",), ("a",), summary="Idles for a duration in dt.")
"""OpenQASM 2 has no delay, so Qiskit declares this opaque gate."""


def well_known_gate(name: str, parameter_count: int) -> Gate | None:
    """The gate of that name. The width of `diag`, `mpry` and `mprz` follows their parameters."""
    width = parameter_count.bit_length()
    if name in ("diag", "mpry", "mprz") and 1 <= width <= _WIDEST_FAMILY_MEMBER:
        return _family_member(name, width)
    return WELL_KNOWN.get(name)


@cache
def _family_member(name: str, width: int) -> Gate:
    count = 2**width - 1 if name == "diag" else 2 ** (width - 1)
    names = tuple(f"p{number:02}" for number in range(count))
    if name == "diag":
        summary = "The phase of each basis state but 0, with the first qubit as the highest bit."
        return defined_gate(f"diag{width}", summary, "Z" * width, _diagonal, parameters=names)
    rotation = RY if name == "mpry" else RZ
    return defined_gate(
        f"{name}{width}",
        f"{rotation.name} on the last qubit, by the angle that the others select.",
        "Z" * (width - 1) + rotation.axes,
        lambda *angles: list(_multiplexed(rotation, angles)),
        parameters=names,
    )


def _multiplexed(rotation: Gate, angles: Sequence[Parameter]) -> Iterator[Operation]:
    width = len(angles).bit_length()
    return _on_parities(
        width - 1, lambda qubits: rotation(_walsh_sum(angles, qubits) / len(angles))
    )


def _diagonal(*angles: Parameter) -> list[Operation]:
    phases = (ZERO, *angles)

    def phase(target: int, qubits: set[int]) -> Instruction:
        return P(-(_walsh_sum(phases, qubits | {target}) / (len(phases) // 2)))

    targets = range(len(angles).bit_length())
    return [each for target in targets for each in _on_parities(target, partial(phase, target))]


def _on_parities(target: int, call: Callable[[set[int]], Instruction]) -> Iterator[Operation]:
    """`call` on `target`, once with each set of the earlier qubits added to it by CX."""
    added: set[int] = set()
    for control in gray_code(target):
        yield call(added).on(target)
        if target:
            yield CX.on(control, target)
            added = added ^ {control}


def _walsh_sum(angles: Sequence[Parameter], qubits: set[int]) -> Parameter:
    """The sum of an angle for each basis state, negated where `qubits` have odd parity."""
    mask = sum(len(angles) >> (qubit + 1) for qubit in qubits)
    total = angles[0]
    for state, angle in enumerate(angles[1:], 1):
        is_odd = (state & mask).bit_count() % 2
        total = total.plus(-angle if is_odd else angle)
    return total
