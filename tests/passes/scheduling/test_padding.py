"""Scheduled files, read by Qiskit and replayed against a clock that shares nothing with qasmap."""

import random
import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Operator

import qasmap
from qasmap_devices import Device, DeviceGate, Timing, load_device
from tests.driver.programs import DynamicProgram

DT = 1e-9
TICKS = {"cz": (90, 130, 250), "sx": (20,) * 4, "x": (20,) * 4, "measure": (700,) * 4}
TICKS |= {"rz": (0,) * 4, "reset": (750,) * 4}
LINE = Device(
    "timed",
    4,
    tuple(pairwise(range(4))),
    basis=("cz", "rz", "sx", "x"),
    gates=tuple(
        DeviceGate(name, 1 + (name == "cz"), durations=tuple(DT * each for each in ticks))
        for name, ticks in TICKS.items()
    ),
    timing=Timing(DT),
)
HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
WAITING = (
    HEAD + "bit c;\nsx $0;\nsx $1;\nbarrier $0, $1, $2;\nc = measure $2;\nbarrier $0, $1, $2;\n"
)
WAITING += "cz $0, $1;\n"


def random_text(rng, dumps):
    circuit = QuantumCircuit(4)
    for _ in range(rng.randint(1, 14)):
        a, b = rng.sample(range(4), 2)
        circuit.ry(rng.random(), a)
        rng.choice([circuit.cx, circuit.cz, circuit.cy, circuit.barrier])(a, b)
    return dumps(circuit)


def read(text):
    if text.startswith("OPENQASM 2"):
        return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    return qasm3.loads(text)


def replay(circuit, device):
    """Runs each qubit's operations back to back. Yields each with its operands' clocks."""
    clocks = defaultdict(int)
    for item in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in item.qubits]
        yield item.name, qubits, [clocks[qubit] for qubit in qubits]
        ticks = int(item.operation.duration) if item.name == "delay" else 0
        if item.name not in ("delay", "barrier"):
            ticks = round(device.gate_duration(item.name, *qubits) / device.timing.dt)
        clocks.update(dict.fromkeys(qubits, max(clocks[qubit] for qubit in qubits) + ticks))
    yield "end", list(clocks), list(clocks.values())


def unitary(circuit):
    gates = QuantumCircuit(4)
    for item in circuit.data:
        if item.name not in ("delay", "barrier"):
            gates.append(item.operation, [circuit.find_bit(qubit).index for qubit in item.qubits])
    return Operator(gates)


@pytest.mark.parametrize("seed", range(12))
def test_no_qubit_waits_unwritten_and_nothing_else_changes(seed):
    rng = random.Random(seed)
    text = random_text(rng, rng.choice([qasm2.dumps, qasm3.dumps]))
    options = {"schedule": rng.choice(["asap", "alap"]), "decouple": seed % 2 == 0}
    plain = qasmap.map_circuit(text, LINE, basis="native", effort="fast")
    result = qasmap.map_circuit(text, LINE, effort="fast", **options)
    circuit = read(result.qasm)
    steps = list(replay(circuit, LINE))
    busy = {
        qubit for name, qubits, _ in steps if name not in ("barrier", "end") for qubit in qubits
    }
    for _, qubits, clocks in steps:
        assert (
            len({clock for qubit, clock in zip(qubits, clocks, strict=True) if qubit in busy}) < 2
        )
    assert max(steps[-1][2]) * DT == pytest.approx(plain.duration) == result.duration
    assert unitary(circuit).equiv(unitary(read(plain.qasm)))


@pytest.mark.parametrize("seed", range(4))
def test_pulses_and_delays_keep_the_chips_constraints(seed):
    device = replace(LINE, timing=Timing(DT, 2, 16, 4, 8))
    text = random_text(random.Random(seed), qasm3.dumps) + "bit[4] c;\nc = measure q;\n"
    circuit = read(qasmap.map_circuit(text, device, decouple=True, effort="fast").qasm)
    for name, _, clocks in replay(circuit, device):
        if name not in ("delay", "barrier", "rz", "end"):
            assert max(clocks) % (8 if name == "measure" else 4) == 0
    assert min(item.operation.duration for item in circuit.data if item.name == "delay") >= 16


@pytest.mark.parametrize(("schedule", "start"), [("asap", 0), ("alap", 680)])
def test_a_short_gate_runs_first_or_last(schedule, start):
    result = qasmap.map_circuit(HEAD + "bit c;\nx $0;\nc = measure $1;\n", LINE, schedule=schedule)
    assert ("x", [0], [start]) in replay(read(result.qasm), LINE)


def test_neighbors_get_staggered_echoes():
    steps = replay(read(qasmap.map_circuit(WAITING, LINE, decouple=True).qasm), LINE)
    pulses = sorted((qubits[0], clocks[0]) for name, qubits, clocks in steps if name == "x")
    # The gap is from 20 to 720. The measured qubit needs no echo.
    assert pulses == [(0, 185), (0, 535), (1, 350), (1, 700)]


def test_a_gap_too_short_to_repay_its_pulses_gets_none():
    device = replace(LINE, qubit_errors=(1e-3,) * 4, t2=(1e-5, 1.0, 1.0, 1.0))
    text = qasmap.map_circuit(WAITING, device, decouple=True).qasm
    assert re.findall(r"x (\$\d);  // padding", text) == ["$0", "$0"]


@pytest.mark.parametrize("seed", range(4))
def test_dynamic_programs_are_scheduled_and_verified(seed):
    text = DynamicProgram(random.Random(seed)).text()
    result = qasmap.map_circuit(text, LINE, decouple=True, effort="fast")
    assert "// padding" in result.qasm
    assert qasmap.verify_circuit(text, result.qasm)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x $0;  // padding\n", ""),
        ("x $0;  // padding\n", "sx $0;  // padding\n"),
        ("x $0;  // padding\n", "x $1;  // padding\n"),
        ("x $0;  // padding\n", "x $0;  // padding\nrz(1) $0;  // padding\n"),
        ("x $0;  // padding\n", "if (c) x $0;  // padding\n"),
        ("x $0;  // padding\n", "if (c) { x $0;  // padding\n}\n"),
        ("cz $0, $1;\n", "x $0;  // padding\ncz $0, $1;\nx $0;  // padding\n"),
    ],
)
def test_a_mark_proves_nothing(old, new):
    mapped = qasmap.map_circuit(WAITING, LINE, decouple=True).qasm
    assert old in mapped
    assert not qasmap.verify_circuit(WAITING, mapped.replace(old, new, 1))


def test_a_scheduled_file_can_be_scheduled_again():
    once = qasmap.map_circuit(WAITING, LINE, decouple=True).qasm
    again = qasmap.map_circuit(once, LINE, schedule="asap").qasm
    fresh = qasmap.map_circuit(WAITING, LINE, schedule="asap").qasm
    assert read(again) == read(fresh)
    assert qasmap.map_circuit(once, LINE).qasm == once


def test_the_authors_delay_stays_and_a_chip_without_a_clock_gets_nanoseconds():
    text = HEAD + "x $0;\ndelay[1us] $0;\nx $1;\n"
    mapped = qasmap.map_circuit(text, replace(LINE, timing=None), schedule="alap").qasm
    assert "delay[1us] $0;\n" in mapped
    assert "delay[1000ns] $1;  // padding" in mapped


def test_qiskits_objects_get_delays():
    circuit = QuantumCircuit(3)
    circuit.h(0)
    circuit.cx([0, 1], [1, 2])
    circuit.measure_all()
    device = load_device("ibm_sherbrooke")
    result = qasmap.transpile(circuit, device, decouple=True, effort="fast")
    assert {item.operation.unit for item in result.data if item.name == "delay"} == {"dt"}
    assert all(clock % 16 == 0 for _, _, clocks in replay(result, device) for clock in clocks)


@pytest.mark.parametrize(
    ("device", "body", "options", "cause"),
    [
        ("line:2", "x $0;", {}, "line:2 gives no durations"),
        (replace(LINE, features=()), "x $0;", {}, "timed has no delay"),
        (LINE, "x $0;", {"decouple": True, "basis": "cz,rz,sx"}, "decoupling needs 'x'"),
        (LINE, "x $0;", {"decouple": "yes"}, "true or false"),
        (LINE, "x $0;\nry(1) $0;", {"basis": "cz,rz,ry"}, r":4:.*duration of 'ry'"),
        (LINE, "stretch w;\ndelay[w] $0;", {}, r":4:.*duration of 'delay'"),
    ],
)
def test_refusals(device, body, options, cause):
    with pytest.raises(qasmap.InputError, match=cause):
        qasmap.map_circuit(HEAD + body, device, schedule="alap", **options)
