"""The gates of Amazon Braket and of Quantinuum's `hqslib1.inc`, by the names that files use.

Where a vendor's gate is in the standard table, its name leads to that very gate.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace

from qasmap.circuit import gates
from qasmap.circuit.gates import BUILTIN_U, CP, CX, RX, RXX, RZ, RZZ, H, P, X
from qasmap.circuit.operation import Gate, Kind, Matrix, Operation
from qasmap.circuit.parameter import PI, Parameter
from qasmap.circuit.unitary import unitary


def defined_gate(
    name: str,
    summary: str,
    axes: str,
    body: Callable[..., list[Operation]],
    symmetric: bool = False,
    parameters: tuple[str, ...] = (),
) -> Gate:
    """A gate with a qubit per axis and the parameters of `body`, which is exact in its phase."""
    parameters = parameters or tuple(inspect.signature(body).parameters)
    operations = tuple(body(*map(Parameter.named, parameters)))
    defined = Gate(name, parameters, tuple("abcde"[: len(axes)]), operations)

    def matrix(*values: float) -> Matrix:
        result = unitary(defined, tuple(map(float, values)))
        assert result is not None
        return result

    return replace(defined, matrix=matrix, summary=summary, axes=axes, symmetric=symmetric)


def _in_plane(theta: Parameter, phi: Parameter) -> list[Operation]:
    return [BUILTIN_U(theta, phi - PI / 2, PI / 2 - phi).on(0)]


def with_y_for_z(*operations: Operation) -> list[Operation]:
    there, back = RX(PI / 2), RX(-(PI / 2))
    return [there.on(0), there.on(1), *operations, back.on(0), back.on(1)]


def xx_and_yy(alpha: Parameter, beta: Parameter) -> list[Operation]:
    return with_y_for_z(CX.on(0, 1), RX(alpha).on(0), RZ(beta).on(1), CX.on(0, 1))


def _phase_on(state: str) -> Gate:
    flips = [X.on(qubit) for qubit, bit in enumerate(state) if bit == "0"]
    return defined_gate(
        f"cphaseshift{state}",
        f"The phase theta where a is {state[0]} and b is {state[1]}.",
        "ZZ",
        lambda theta: [*flips, CP(theta).on(0, 1), *flips],
        symmetric=state == "00",
    )


def _named(*table: Gate) -> dict[str, Gate]:
    return {gate.name: gate for gate in table}


def _barrier(name: str, summary: str, *parameters: str) -> Gate:
    return Gate(name, parameters, (), summary=summary, kind=Kind.BARRIER)


_IN_PLANE = "Rotates by theta about the axis at the angle phi from X towards Y."

# The table reads best with a gate's operations side by side.
# fmt: off

FEEDBACK = (
    Gate("measure_ff", ("key",), ("a",), summary="Measures, and keeps the result under a key."),
    Gate("cc_prx", ("theta", "phi", "key"), ("a",), summary="prx, if the key's result is 1."),
)
"""Braket's feed-forward gates. Their keys link them, so they are opaque and never move."""

BRAKET: Mapping[str, Gate] = {
    "U": BUILTIN_U, "i": gates.ID, "si": gates.SDG, "ti": gates.TDG, "v": gates.SX,
    "vi": gates.SXDG, "phaseshift": P, "cnot": CX, "cv": gates.CSX, "cphaseshift": CP,
    "xx": RXX, "zz": RZZ, "ccnot": gates.CCX,
} | _named(
    H, X, gates.Y, gates.Z, gates.S, gates.T, RX, gates.RY, RZ,
    gates.CY, gates.CZ, gates.ECR, gates.SWAP, gates.CSWAP,
    *map(_phase_on, ("00", "01", "10")), *FEEDBACK,
    defined_gate("prx", _IN_PLANE, "-", _in_plane),
    defined_gate("gpi", "Rotates by pi about the axis at the angle phi from X towards Y.", "-",
        lambda phi: [BUILTIN_U(PI, phi, PI - phi).on(0)]),
    defined_gate("gpi2", "Rotates by pi/2 about the axis at the angle phi from X towards Y.", "-",
        lambda phi: _in_plane(PI / 2, phi)),
    defined_gate("yy", "Rotates by theta about Y⊗Y.", "YY",
        lambda theta: with_y_for_z(RZZ(theta).on(0, 1)), symmetric=True),
    defined_gate("xy", "Rotates 01 towards 10 by theta.", "--",
        lambda theta: xx_and_yy(-(theta / 2), -(theta / 2)), symmetric=True),
    defined_gate("iswap", "Exchanges two qubits, with the phase i where they differ.", "--",
        lambda: xx_and_yy(-(PI / 2), -(PI / 2)), symmetric=True),
    defined_gate("pswap", "Exchanges two qubits, with the phase theta where they differ.", "--",
        lambda theta: [CX.on(0, 1), P(theta).on(1), CX.on(1, 0), CX.on(0, 1)], symmetric=True),
    defined_gate("ms", "Mølmer–Sørensen: rotates by theta about X⊗X, with phases on its axes.",
        "--",
        lambda phi0, phi1, theta: [
            RZ(-phi0).on(0), RZ(-phi1).on(1), RXX(theta).on(0, 1), RZ(phi0).on(0), RZ(phi1).on(1),
        ]),
)

HQSLIB = (
    *gates.LIBRARIES["qelib1.inc"],
    *(gate for gate in gates.EXTENSIONS["qelib1.inc"] if gate not in (gates.U0, gates.C3SQRTX)),
    defined_gate("Rz", RZ.summary, "Z", lambda lam: [RZ(lam).on(0)]),
    defined_gate("U1q", _IN_PLANE, "-", _in_plane),
    defined_gate("ZZ", "Rotates by pi/2 about Z⊗Z.", "ZZ",
        lambda: [RZZ(PI / 2).on(0, 1)], symmetric=True),
    defined_gate("RZZ", RZZ.summary, "ZZ",
        lambda theta: [RZZ(theta).on(0, 1)], symmetric=True),
    defined_gate("Rxxyyzz", "Rotates about X⊗X, Y⊗Y and Z⊗Z.", "--",
        lambda alpha, beta, gamma: [*xx_and_yy(alpha, beta), RZZ(gamma).on(0, 1)], symmetric=True),
    Gate("Rxxyyzz_zphase", ("alpha", "beta", "gamma", "z0", "z1"), ("a", "b")),
    defined_gate("cs", "Controlled S.", "ZZ",
        lambda: [CP(PI / 2).on(0, 1)], symmetric=True),
    defined_gate("csdg", "The inverse of cs.", "ZZ",
        lambda: [CP(-(PI / 2)).on(0, 1)], symmetric=True),
    defined_gate("c3sqrtx", "The inverse of sx with three controls, unlike Qiskit's c3sqrtx.",
        "ZZZX", lambda: gates.controlled_x_power(-(PI / 2), 4)),
)

QUANTINUUM: Mapping[str, tuple[Gate, ...]] = {
    "hqslib1.inc": HQSLIB,
    "hqslib1_dev.inc": (
        *HQSLIB,
        _barrier("sleep", "Idles for t seconds.", "t"),
        *(_barrier(f"{kind}{width}", "Tells Quantinuum's compiler how to order gates here.")
            for kind in ("order", "group") for width in range(2, 21)),
    ),
}

# fmt: on
