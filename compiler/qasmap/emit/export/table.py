"""What each language calls the standard gates, up to a global phase.

A gate that a language lacks is defined from its body. `{0}` is a gate's first angle, and in Q#,
`{a}` is its first qubit.
"""

from qasmap.base.options import Language
from qasmap.circuit import Gate
from qasmap.circuit import gates as g
from qasmap.circuit.vendors import BRAKET
from qasmap.circuit.well_known import WELL_KNOWN

_COLUMNS = (Language.QUIL, Language.CIRQ, Language.PROJECTQ, Language.QSHARP)
_PHASED_XZ, _SQRT_ISWAP = WELL_KNOWN["pxz"], WELL_KNOWN["sqisw"]

# fmt: off
_ROWS: dict[Gate, tuple[str | None, ...]] = {
    g.ID: ("I", "cirq.I", "ops.Rz(0)", "I({a})"),
    g.X: ("X", "cirq.X", "ops.X", "X({a})"),
    g.Y: ("Y", "cirq.Y", "ops.Y", "Y({a})"),
    g.Z: ("Z", "cirq.Z", "ops.Z", "Z({a})"),
    g.H: ("H", "cirq.H", "ops.H", "H({a})"),
    g.S: ("S", "cirq.S", "ops.S", "S({a})"),
    g.T: ("T", "cirq.T", "ops.T", "T({a})"),
    g.SDG: ("DAGGER S", "(cirq.S**-1)", "ops.Sdag", "Adjoint S({a})"),
    g.TDG: ("DAGGER T", "(cirq.T**-1)", "ops.Tdag", "Adjoint T({a})"),
    g.SX: (None, "(cirq.X**0.5)", "ops.SqrtX", None),
    g.SXDG: (None, "(cirq.X**-0.5)", None, None),
    g.U1: ("PHASE({0})", "cirq.rz({0})", "ops.R({0})", "R1({0}, {a})"),
    g.RX: ("RX({0})", "cirq.rx({0})", "ops.Rx({0})", "Rx({0}, {a})"),
    g.RY: ("RY({0})", "cirq.ry({0})", "ops.Ry({0})", "Ry({0}, {a})"),
    g.RZ: ("RZ({0})", "cirq.rz({0})", "ops.Rz({0})", "Rz({0}, {a})"),
    g.CX: ("CNOT", "cirq.CNOT", "ops.CNOT", "CNOT({a}, {b})"),
    g.CY: ("CONTROLLED Y", "cirq.Y.controlled()", "ops.C(ops.Y)", "CY({a}, {b})"),
    g.CZ: ("CZ", "cirq.CZ", "ops.CZ", "CZ({a}, {b})"),
    g.CH: ("CONTROLLED H", "cirq.H.controlled()", "ops.C(ops.H)", "Controlled H([{a}], {b})"),
    g.CP: ("CPHASE({0})", "cirq.cphase({0})", "ops.C(ops.R({0}))",
        "Controlled R1([{a}], ({0}, {b}))"),
    g.CRX: ("CONTROLLED RX({0})", "cirq.rx({0}).controlled()", "ops.C(ops.Rx({0}))",
        "Controlled Rx([{a}], ({0}, {b}))"),
    g.CRY: ("CONTROLLED RY({0})", "cirq.ry({0}).controlled()", "ops.C(ops.Ry({0}))",
        "Controlled Ry([{a}], ({0}, {b}))"),
    g.CRZ: ("CONTROLLED RZ({0})", "cirq.rz({0}).controlled()", "ops.CRz({0})",
        "Controlled Rz([{a}], ({0}, {b}))"),
    g.SWAP: ("SWAP", "cirq.SWAP", "ops.Swap", "SWAP({a}, {b})"),
    _PHASED_XZ: (None,
        "cirq.PhasedXZGate(x_exponent={0}, z_exponent={1}, axis_phase_exponent={2})", None, None),
    _SQRT_ISWAP: (None, "cirq.SQRT_ISWAP", None, None),
    g.RXX: (None, None, "ops.Rxx({0})", "Rxx({0}, {a}, {b})"),
    g.RZZ: (None, None, "ops.Rzz({0})", "Rzz({0}, {a}, {b})"),
    g.CCX: ("CCNOT", "cirq.CCX", "ops.Toffoli", "CCNOT({a}, {b}, {c})"),
    g.CSWAP: ("CSWAP", "cirq.CSWAP", "ops.C(ops.Swap)", "Controlled SWAP([{a}], ({b}, {c}))"),
    g.C3X: ("CONTROLLED CCNOT", "cirq.X.controlled(3)", "ops.C(ops.X, 3)",
        "Controlled X([{a}, {b}, {c}], {d})"),
    g.C4X: ("CONTROLLED CONTROLLED CCNOT", "cirq.X.controlled(4)", "ops.C(ops.X, 4)",
        "Controlled X([{a}, {b}, {c}, {d}], {e})"),
}
# fmt: on

_TWINS = ((g.CX, g.BUILTIN_CX), (g.CP, g.CU1), (g.U3, g.QASM3_U3), (g.U2, g.QASM3_U2))
_LIBRARIES = {Language.QASM2: "qelib1.inc", Language.QASM3: "stdgates.inc"}


def gate_templates(language: Language) -> dict[Gate, str]:
    if language in _LIBRARIES:
        found = {
            gate: _own(gate, gate.name)
            for gate in (g.BUILTIN_U, *g.LIBRARIES[_LIBRARIES[language]])
        }
        found.pop(g.BUILTIN_CX, None)
    elif language is Language.BRAKET:
        # Only its simulators have `U`.
        found = {gate: _own(gate, name) for name, gate in BRAKET.items() if name != "U"}
        found[g.U1] = found[g.P]
    else:
        column = _COLUMNS.index(language)
        found = {gate: text for gate, row in _ROWS.items() if (text := row[column])}
    for twins in _TWINS:
        for text in [found[gate] for gate in twins if gate in found]:
            found |= dict.fromkeys(twins, text)
    return found


def namesakes(language: Language) -> dict[str, Gate]:
    """The language's gates that a mapped file has to define, by the names that it gives them."""
    if language is Language.BRAKET:
        ours = {gate.name: gate for gate in BRAKET.values()} | {"r": BRAKET["prx"]}
        return {name: gate for name, gate in (ours | dict(BRAKET)).items() if name != "U"}
    if language is Language.CIRQ:
        return dict.fromkeys(("phased_xz", "pxz"), _PHASED_XZ) | dict.fromkeys(
            ("sqrt_iswap", "sqisw"), _SQRT_ISWAP
        )
    return {}


def _own(gate: Gate, name: str) -> str:
    angles = ", ".join(f"{{{number}}}" for number in range(len(gate.parameters)))
    return f"{name}({angles})" if angles else name
