import math
from pathlib import Path

import pytest

from qasmap_devices import Device, DeviceError, DeviceGate, Timing, import_device, load_device
from tests.devices.samples import CONFIGURATION, OURS, braket, properties

TEE = Path(__file__).parents[1] / "stored" / "format2" / "tee.device.json"


def test_each_coupler_has_its_own_gates():
    tee = load_device(TEE)
    assert [tee.runs("cx", *on) for on in ((0, 1), (1, 0), (1, 2))] == [True, False, False]
    assert (tee.gate_error("ecr", 1, 2), tee.gate_duration("ecr", 1, 2)) == (0.007, 5e-7)
    assert (tee.gate_error("rzz", 1, 3), tee.gate_duration("rzz", 1, 3)) == (0.01, None)
    assert (tee.gate_error("measure", 2), tee.gate_error("rx", 2)) == (0.03, 0.0003)
    assert (tee.gate_error("rz", 0), tee.runs("rz", 0), tee.runs("cx", 0)) == (None, True, False)


def test_no_gate_runs_on_an_excluded_part():
    tee = load_device(f"{TEE}:exclude=0")
    assert not tee.runs("cx", 0, 1) and not tee.runs("rz", 0)


def test_angles_and_features():
    tee = load_device(TEE)
    assert [tee.gate("rx").allows(a) for a in (math.pi, 0.3, -math.pi)] == [True, False, False]
    assert [tee.gate("rzz").allows(a) for a in (math.pi / 2, -1e-12, 2)] == [True, False, False]
    assert tee.supports("if") and not tee.supports("for")
    assert load_device("line:2").supports("for")
    assert not Device("bare", 1, (), features=()).supports("if")


def test_format_1_keeps_the_new_names_for_its_own_notes(load):
    notes = {"gates": "see the lab book", "t1": 120, "timings": []}
    assert load(OURS | notes) == load(OURS)
    assert '"format": 1' in load(OURS).to_json()


def test_a_coupler_listed_twice_keeps_its_figures_in_step():
    cz = DeviceGate("cz", 2, durations=(1e-7, 1e-7, 2e-7))
    trio = Device("trio", 3, ((0, 1), (1, 0), (1, 2)), gates=(cz,))
    assert trio.gate_duration("cz", 2, 1) == 2e-7


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"gates": [{"qubits": 2}]}, "needs a `name`"),
        ({"gates": [{"name": "x"}, {"name": "X"}]}, "listed twice"),
        ({"gates": [{"name": "x", "duration": 1}]}, "no fields but name"),
        ({"gates": [{"name": "ccx", "qubits": 3}]}, "1 or 2"),
        ({"gates": [{"name": "cz", "qubits": 2, "errors": [0.1]}]}, "one per edge: 2, not 1"),
        ({"gates": [{"name": "x", "durations": "32 ns"}]}, "number of seconds"),
        ({"gates": [{"name": "rx", "angles": ["pi"]}]}, "in radians"),
        ({"gates": [{"name": "rx", "angle_range": [1, 0]}]}, "least angle"),
        ({"t1": [1, 0, 1]}, "above 0"),
        ({"timing": {"granularity": 8}}, "needs `dt`"),
        ({"timing": {"dt": 1e-9, "granularity": 0.5}}, "whole number of ticks"),
        ({"features": ["goto"]}, "one of if, for"),
        ({"grid_qubits": [[0, 0.5]] * 3}, "row, column"),
    ],
)
def test_wrong_fields_are_refused_at_their_line(load, fields, cause):
    with pytest.raises(DeviceError, match=cause) as caught:
        load(OURS | {"format": 2} | fields)
    assert caught.value.line > len(OURS)


def test_ibms_files_give_times_and_leave_fractional_gates_out_of_the_basis(load):
    listed = properties()
    listed["qubits"][1].append({"name": "T1", "unit": "us", "value": 140})
    figures = [
        {"name": "gate_error", "value": 0.002},
        {"name": "gate_length", "unit": "ns", "value": 68},
    ]
    listed["gates"].append({"gate": "rzz", "qubits": [2, 1], "parameters": figures})
    clock = {"dt": 4, "timing_constraints": {"min_length": 2}}
    chip = load(CONFIGURATION | clock | {"supported_instructions": ["measure", "if_else"]})
    for device in (load(listed), both := import_device(chip, load(listed))):
        assert "rzz" not in device.basis
        assert (device.gate_error("rzz", 1, 2), device.gate_duration("rzz", 1, 2)) == (0.002, 68e-9)
        assert not device.runs("rzz", 0, 1) and not device.gate("rzz").allows(-0.5)
        assert device.t1 == (None, 140e-6, None)
    assert both.timing == Timing(4e-9, min_length=2)
    assert both.features == ("if", "mid_circuit_measurement", "reset")


def test_a_qiskit_target_with_mixed_entanglers_and_a_gate_that_it_only_lists():
    from qiskit.circuit import IfElseOp, Parameter
    from qiskit.circuit.library import CXGate, ECRGate, RXGate, RZZGate
    from qiskit.transpiler import InstructionProperties, QubitProperties, Target

    target = Target(num_qubits=3, dt=1e-9, qubit_properties=[QubitProperties(t1=1e-4)] * 3)
    figures = InstructionProperties(duration=3e-7, error=0.01)
    target.add_instruction(CXGate(), {(0, 1): figures, (1, 0): figures})
    target.add_instruction(ECRGate(), {(2, 1): figures})
    angle = Parameter("t")
    target.add_instruction(RZZGate(angle), {(1, 2): figures}, angle_bounds=[(0, math.pi / 2)])
    target.add_instruction(RXGate(angle), {})
    target.add_instruction(IfElseOp, name="if_else")
    device = load_device(target)
    assert (device.basis, device.features) == (("cx", "ecr", "rzz"), ("if",))
    assert device.live_edges == ((0, 1), (1, 0), (2, 1))
    assert [device.runs("cx", *edge) for edge in device.edges] == [True, True, False]
    assert [device.runs("ecr", *edge) for edge in device.edges] == [False, False, True]
    assert device.gate("rzz").angle_range == (0, math.pi / 2)
    assert (device.gate_duration("cx", 1, 0), device.t1[2], device.t2) == (3e-7, 1e-4, None)


def test_ibms_csv_gives_lengths_in_the_units_of_its_header(load):
    device = load(
        "Qubit,T2 (ms),Readout length (ns),Single-qubit gate length (ns),CZ error,RZZ error\n"
        "0,0.2,1500,32,1:0.004,1:0.002\n"
        "1,,1500,24,0:0.004;2:0.005,0:0.002\n"
        "2,0.1,1500,32,1:0.005,\n"
    )
    assert (device.t2, device.basis) == ((2e-4, None, 1e-4), ("cz", "rz", "sx", "x"))
    assert [device.gate_duration(name, 1) for name in ("measure", "x", "rz")] == [1.5e-6, 24e-9, 0]
    assert (device.gate_error("rzz", 1, 0), device.runs("rzz", 1, 2)) == (0.002, False)


def test_a_length_with_a_thousands_separator_is_not_taken_for_a_decimal(load):
    with pytest.raises(DeviceError, match="without a thousands separator"):
        load('Qubit,Readout error,Readout length (ns)\n0,0.01,"2,180"\n')


def test_braket_has_mixed_entanglers_and_parts_that_were_never_measured(load):
    def coupler(**fidelities):
        entries = [
            {"gateName": gate, "fidelity": fidelity, "standardError": 1.0 if fidelity == 0.5 else 0}
            for gate, fidelity in fidelities.items()
        ]
        return {"twoQubitGateFidelity": entries}

    pairs = {"1-2": coupler(CZ=0.5, ISWAP=0.98), "2-4": coupler(CZ=0.5)}
    qubits = {"2": {"T1": {"value": 20, "unit": "us"}}, "4": {"T1": {"value": 0.0, "unit": "S"}}}
    file = braket(
        standardized={"twoQubitProperties": pairs, "oneQubitProperties": qubits},
        provider={"braketSchemaHeader": {"name": "braket.device_schema.rigetti.properties"}},
    )
    file["paradigm"]["nativeGateSet"] = ["rx", "rz", "cz", "iswap"]
    device = load(file)
    assert (device.live_edges, device.coupler_error(1, 2)) == (((1, 2),), 0.02)
    assert device.runs("iswap", 2, 1) and not device.runs("cz", 1, 2)
    assert (device.t1[2], device.t1[4], device.features) == (20e-6, None, ())
    assert device.gate("rx").allows(-math.pi / 2) and not device.gate("rx").allows(0.3)


def test_an_ion_trap_has_one_time_for_the_whole_chip(load):
    paradigm = {
        "qubitCount": 3,
        "nativeGateSet": ["GPI", "GPI2", "ZZ"],
        "connectivity": {"fullyConnected": True},
    }
    timing = {"T2": 0.9, "1Q": 1e-4, "2Q": 6e-4}
    standard = {"twoQubitGateDuration": {"value": 700, "unit": "us"}}
    trap = load({"paradigm": paradigm, "provider": {"timing": timing}, "standardized": standard})
    assert (trap.gate_duration("gpi2", 2), trap.gate_duration("rzz", 2, 0)) == (1e-4, 7e-4)
    assert (trap.t2, trap.gate("rzz").angle_range) == ((0.9,) * 3, (0, math.pi / 2))
