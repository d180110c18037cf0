import cirq
import pytest
import sympy
from cirq.contrib.qasm_import import circuit_from_qasm
from qiskit import qasm3
from qiskit.quantum_info import Operator

from tests.campaign.structured.behaviour import run_from_zero
from tests.syntax.dialects.trips import WIDTH, assert_same, big_endian, mapped, placements

QUBITS = cirq.LineQubit.range(WIDTH)
POWERS = [
    *(cirq.X, cirq.Y, cirq.Z, cirq.H, cirq.CX, cirq.CZ, cirq.SWAP, cirq.ISWAP),
    *(cirq.XX, cirq.YY, cirq.ZZ, cirq.CCX, cirq.CCZ),
]
GATES = [
    *(gate**exponent for gate in POWERS for exponent in (1, 0.5, -0.5, 0.25, -0.37)),
    *(cirq.I, cirq.CSWAP, cirq.rx(0.3), cirq.ry(-1e-7), cirq.rz(2.0), cirq.ms(0.4)),
    *(gate.controlled() for gate in (cirq.Y, cirq.H, cirq.rz(0.3), cirq.ISWAP)),
    cirq.X.controlled(3, control_values=[0, 1, 0]),
    cirq.PhasedXPowGate(phase_exponent=0.2, exponent=0.6),
    cirq.PhasedXZGate(x_exponent=0.1, z_exponent=0.2, axis_phase_exponent=0.3),
    cirq.FSimGate(0.3, 0.5),
    cirq.PhasedISwapPowGate(phase_exponent=0.2),
    cirq.MatrixGate(cirq.testing.random_unitary(4, random_state=1)),
    cirq.QubitPermutationGate([2, 0, 1]),
    cirq.QuantumFourierTransformGate(3),
    cirq.GlobalPhaseGate(1j),
]


def on_random_qubits(gates):
    draw = placements()
    return cirq.Circuit(
        gate(*(QUBITS[qubit] for qubit in draw(cirq.num_qubits(gate)))) for gate in gates
    )


def test_every_gate_in_version_2():
    circuit = on_random_qubits(GATES)
    result = mapped(circuit.to_qasm())
    assert_same(
        big_endian(circuit.unitary()), big_endian(circuit_from_qasm(result.qasm).unitary()), result
    )


def test_every_gate_in_version_3():
    """Cirq reads no `$` qubits, so Qiskit reads this one back."""
    circuit = on_random_qubits(GATES)
    result = mapped(circuit.to_qasm(version="3.0"))
    assert_same(big_endian(circuit.unitary()), Operator(qasm3.loads(result.qasm)).data, result)


@pytest.mark.parametrize("version", ["2.0", "3.0"])
def test_measurements_and_conditions(version):
    a, b, c, d, e = QUBITS
    circuit = cirq.Circuit(
        *(cirq.X(a), cirq.CX(a, c), cirq.CX(c, e), cirq.CX(e, a)),
        cirq.measure(c, key="first"),
        cirq.CX(e, b).with_classical_controls("first"),
        cirq.measure(a, b, key="a key", invert_mask=(True,)),
        cirq.measure(e, key="last"),
        cirq.X(d).with_classical_controls(sympy.Eq(sympy.Symbol("last"), 1)),
        cirq.reset(c),
        cirq.measure(*QUBITS, key="all"),
    )
    text = circuit.to_qasm(version=version)
    result = mapped(text)
    records = cirq.Simulator(seed=1).run(circuit).measurements
    expected = [records[key][0].tolist() for key in ("first", "a key", "last", "all")]
    registers = run_from_zero(result.qasm).variables.values()
    assert [[bit.value for bit in register] for register in registers] == expected
    if version == "2.0":
        runs = (cirq.Simulator(seed=1).run(circuit_from_qasm(each)) for each in (text, result.qasm))
        assert next(runs) == next(runs)
