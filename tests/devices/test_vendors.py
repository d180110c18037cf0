import json
from dataclasses import fields, replace
from importlib.resources import files

import cirq
import jsonschema
import networkx as nx
import pytest
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

from qasmap import map_circuit
from qasmap_devices import Device, DeviceError, catalogue_names, import_device, load_device
from qasmap_devices.limits import MAX_QUBITS
from qasmap_devices.loading import device_file
from tests.devices.samples import (
    CONFIGURATION,
    CURRENT,
    EAGLE,
    OLD,
    RATES,
    SPREADSHEET,
    STAQ,
    braket,
    properties,
)


def rates(device):
    return {key: getattr(device, key) for key in RATES}


def test_ibms_current_csv_and_what_a_spreadsheet_makes_of_it(load):
    device = load(CURRENT)
    assert device.edges == ((0, 1), (1, 2), (2, 3))
    assert device.edge_errors == (0.004, 0.007, 1)
    assert device.qubit_errors == (0.0002, 0.0003, 0.0004, 1)
    assert device.readout_errors == (0.01, 0.02, 0.03, 0.4)
    assert (device.basis, device.directed) == (("cz", "rz", "sx", "x"), False)
    assert (device.t1[1], device.gate_duration("cz", 1, 0)) == (90.1e-6, 68e-9)
    assert load(SPREADSHEET) == device


def test_ibms_older_csvs(load):
    old, eagle = load(OLD), load(EAGLE)
    assert (rates(old), old.basis, old.directed) == (RATES, ("cx", "u1", "u2", "u3"), False)
    assert (eagle.edges, eagle.directed, eagle.dead_qubits) == (((1, 0), (1, 2)), True, {2})


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (CURRENT.replace('"2","70', '"1","70'), 4, "another row, on line 3"),
        (CURRENT.replace('"0.02"', '"2.1"'), 3, "readout error of qubit 1 must be a number"),
        (CURRENT.replace('"1:0.007"', '"1:0.07"'), 4, "0.07 here, and 0.007 before"),
        (CURRENT.replace('"1:0.007"', '"7:0.007"'), 4, "qubit 7 has a coupler, but no row"),
        (CURRENT.replace('"1:0.007"', '"0_1:0.004"'), 4, "cannot be a coupler of qubit 2"),
        (CURRENT.replace('"1:0.007"', '"1=0.007"'), 4, "expected a coupler"),
        (CURRENT.replace('"0.03"', "0,03"), 4, "8 cells, but the header has 7"),
        (CURRENT.replace('"2:68","Yes', '"2:68","Soon'), 5, "Yes or No"),
        (CURRENT.replace("T1 (us)", "CZ error"), 1, "two columns"),
        (CURRENT.replace("CZ error", "Couplers"), 1, "no column `CZ error`"),
        (CURRENT[: CURRENT.index(',"0.4"')], 5, "cut short"),
        (EAGLE.replace("0.0004,,", "0.0004,01:00.0,"), 4, "into a time"),
        ("0 1\n1 2 0.5", 2, "source,target,error"),
        ("0 1\n1 x", 2, "two qubit numbers"),
        ("#REF!,1\n1,2\n2,3", 1, "two qubit numbers"),
        ("0 1\n1 5000", 2, "no qubit 5000"),
        ("a,b,error\n0,1,0.1\n0,1,0.2", 3, "twice with different errors"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_inconsistent_tables_give_row_and_cause(load, text, line, cause):
    with pytest.raises(DeviceError, match=cause) as caught:
        load(text)
    assert caught.value.line == line


def test_ibms_properties(load):
    device = load(properties())
    assert (rates(device), device.basis, device.directed) == (RATES, ("cz", "rz", "sx"), False)
    assert (device.name, device.source) == ("ibm_trio", "IBM Quantum calibration of 2026-01-02")
    assert load(properties() | {"last_update_date": "2026-01-01T22:04:05-05:00"}) == device
    assert load(properties("ecr")).live_edges == ((1, 0), (1, 2))
    faulty = properties()
    faulty["qubits"][0].append({"name": "operational", "value": 0})
    faulty["gates"][-1]["parameters"].pop()
    assert (load(faulty).dead_qubits, load(faulty).edge_errors) == ({0}, (0.004, 1))


def test_configuration_and_properties_combine_in_either_order(load):
    chip, calibration = load(CONFIGURATION), load(properties())
    assert not chip.is_calibrated
    device = import_device(chip, calibration)
    assert device == import_device(calibration, chip)
    assert dict(zip(device.edges, device.edge_errors, strict=True)) == {
        (0, 1): 0.004,
        (0, 2): 1,
        (1, 2): 0.007,
    }
    assert (device.basis, device.coordinates[2]) == (("cz", "rz", "sx", "x"), (2, 2))
    for other, cause in (("line:4", "3 and 4 qubits"), (load(properties(name="ibm_x")), "names")):
        with pytest.raises(DeviceError, match=cause):
            import_device(chip, other)


def test_staq(load):
    device = load(STAQ)
    assert device == Device("Trio", 3, ((0, 1), (2, 1)), True, None, (0.01, 0), (0, 0, 0.001))


def test_braket_keeps_its_numbers_and_prefers_its_standard_figures(load):
    assert load(braket()).dead_qubits == {0, 3}
    singles = {label: {"f1Q_simultaneous_RB": 0.999, "fRO": 0.98} for label in "124"}
    provider = {"properties": {"one_qubit": singles, "two_qubit": {"1-2": {"fCZ": 0.99}}}}
    device = load(braket(provider=provider))
    assert (device.edges, device.edge_errors) == (((1, 2), (2, 4)), (0.01, 1))
    assert device.readout_errors == (1, 0.02, 0.02, 1, 0.02)

    clifford = {"gateName": "Two_Qubit_Clifford", "fidelity": 0.9}
    pair = {"twoQubitGateFidelity": [clifford, {"gateName": "CZ", "fidelity": 0.97}]}
    readout = {"oneQubitFidelity": [{"fidelityType": {"name": "READOUT"}, "fidelity": 0.95}]}
    standard = {"oneQubitProperties": {"4": readout}, "twoQubitProperties": {"4-2": pair}}
    capabilities = braket(provider=provider, standardized=standard)
    device = load(capabilities)
    assert (device.edge_errors, device.readout_errors[4]) == ((0.01, 0.03), 0.05)
    reply = {"deviceName": "Garnet", "deviceCapabilities": json.dumps(capabilities)}
    assert load(reply) == replace(device, name="Garnet")


def test_json_inside_a_json_string(load):
    assert load(json.dumps(json.dumps(braket(), indent=1))) == load(braket())
    with pytest.raises(DeviceError, match=r"trio:1:1.*`connectivity`"):
        load(json.dumps(json.dumps({"paradigm": {}})))


def test_braket_ion_traps_and_one_way_gates(load):
    trap = braket(provider={"fidelity": {"1Q": {"mean": 0.999}, "2Q": {"mean": 0.99}}})
    trap["paradigm"]["connectivity"] = {"fullyConnected": True, "connectivityGraph": {}}
    assert (load(trap).edge_errors, load(trap).qubit_errors) == ((0.01,) * 3, (0.001,) * 3)
    gate = {"gateName": "ECR", "fidelity": 0.9, "direction": {"control": 2, "target": 1}}
    pairs = {"1-2": {"twoQubitGateFidelity": [gate]}}
    device = load(braket(standardized={"twoQubitProperties": pairs}))
    assert (device.directed, device.live_edges) == (True, ((2, 1),))


def places(value):
    """Every container in a JSON value, with each of its keys."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


@pytest.mark.parametrize(
    "sample",
    [
        properties(),
        json.loads(json.dumps(CONFIGURATION)),
        braket(provider={"specs": {"1Q": {"1": {"fRO": 0.9}}, "2Q": {"1-2": {"fCZ": 0.9}}}}),
        {"qubits": [{"id": 0}, {"id": 1}], "couplings": [{"control": 0, "target": 1}]},
        {"name": "pair", "links": [{"source": 0, "target": 1, "error": 0.1}]},
    ],
)
def test_any_wrong_value_in_a_vendors_json_is_read_or_refused_with_a_line(load, sample):
    refusals = 0
    for container, key in list(places(sample)):
        right = container[key]
        for wrong in (None, "x", -7.5, [[]], {"a": 1}):
            container[key] = wrong
            try:
                load(sample)
            except DeviceError as error:
                assert error.line, (key, wrong, error)
                refusals += 1
        container[key] = right
    assert refusals


def test_a_wrong_value_deep_in_json_has_its_own_line(load, tmp_path):
    sample = properties()
    sample["gates"][-1]["parameters"][1]["value"] = 7.5
    with pytest.raises(DeviceError, match="from 0 to 1") as caught:
        load(sample)
    assert "7.5" in (tmp_path / "trio").read_text().split("\n")[caught.value.line - 1]


def test_lists_with_errors_directions_and_gaps(load):
    assert load("q1;q2;Fidelity\n0;1;0,996\n1;2;99,3%").edge_errors == (0.004, 0.007)
    assert load("target,control\n0,1").live_edges == ((1, 0),)
    assert load("1 -> 0\n1 - 2").edges == ((1, 0), (1, 2), (2, 1))
    assert load("1 2\n2 3\n3 4").dead_qubits == {0}


def test_qiskit_backends_targets_and_coupling_maps():
    backend = GenericBackendV2(3, ["cz", "sx", "rz", "x"], coupling_map=[[0, 1], [2, 1]], seed=1)
    target = backend.target
    target.update_instruction_properties("cz", (2, 1), InstructionProperties(error=1.0))
    device = load_device(backend)
    assert (device.name, device.basis) == (backend.name, ("cz", "rz", "sx", "x"))
    assert (device.live_edges, device.directed) == (((0, 1),), False)
    assert device.edge_errors == (target["cz"][0, 1].error, 1)
    assert device.qubit_errors == tuple(target["sx"][q,].error for q in range(3))
    assert device.readout_errors == tuple(target["measure"][q,].error for q in range(3))
    assert rates(load_device(target)) == rates(device)
    assert len(load_device(Target.from_configuration(["cx", "u"], 4)).edges) == 6
    assert load_device(CouplingMap([[1, 0]])).directed
    assert load_device(CouplingMap.from_grid(2, 3)).edges == load_device("grid:2x3").edges


def test_cirq_devices_and_networkx_graphs():
    class Square(cirq.Device):
        a, b, c, d = cirq.GridQubit.square(2, top=3)
        metadata = cirq.GridDeviceMetadata([(d, c), (a, c), (a, b)], cirq.Gateset(cirq.CZ))

    square = load_device(Square())
    assert (square.edges, square.coordinates[1]) == (((0, 1), (0, 2), (2, 3)), (1, 3))
    assert load_device(nx.grid_2d_graph(2, 3)).edges == load_device("grid:2x3").edges
    graph = nx.DiGraph([(2, 1, {"error": 0.1})])
    assert load_device(graph) == Device("graph", 3, ((2, 1),), True, None, (0.1,), (1, 0, 0))
    text = '// qasmap: device=line:9\ninclude "stdgates.inc"; qubit[3] q; cx q[0], q[2];'
    assert map_circuit(text, nx.path_graph(3)).device == "graph"
    with pytest.raises(DeviceError, match="not int"):
        load_device(5)


def test_excluded_parts_are_dead(tmp_path):
    device = load_device("ring:5:exclude=3, 1-0")
    assert (device.dead_qubits, device.live_edges) == ({3}, ((1, 2), (4, 0)))
    assert not device.is_calibrated
    assert load_device(device.name) == device
    assert device_file("a.json:exclude=3", tmp_path) == tmp_path / "a.json"
    for parts, cause in (("5", "the last is 4"), ("0-2", "no coupler"), ("", "like this")):
        with pytest.raises(DeviceError, match=cause):
            load_device(f"ring:5:exclude={parts}")


def test_the_schema_describes_the_format():
    schema = json.loads((files("qasmap_devices") / "device.schema.json").read_text())
    assert set(schema["properties"]) == {"format", *(field.name for field in fields(Device))}
    assert schema["properties"]["qubits"]["maximum"] == MAX_QUBITS
    validator = jsonschema.Draft7Validator(schema)
    for name in catalogue_names():
        validator.validate(json.loads(load_device(name).to_json()))
    for wrong in ({"edges": [[0, 0]]}, {"edge_errors": [2]}, {"qubits": 0}, {"t1": [1, 1]}):
        assert not validator.is_valid({"qubits": 2, "edges": [[0, 1]]} | wrong)
