import math
import random
from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from qiskit import qasm3

import qasmap
from qasmap.base.options import Effort, Objective
from qasmap.circuit import Parameter, gates
from qasmap.mapping import apply_mapping
from qasmap.mapping.layout.regions import best_permutation
from qasmap.target import target_for
from qasmap.target.infidelity import GateCounts, log_infidelities
from qasmap_devices import Device, DeviceGate, load_device
from tests.mapping.oracle import assert_right, circuit_of, cx_circuit, mapped, random_circuit

HEAD = 'OPENQASM 3;\ninclude "stdgates.inc";\n'
PAIR = Device("pair", 2, ((0, 1),), False, ("cz", "rz", "sx"), (0.1,), (0.01, 0.02), (0.2, 0.3))


def calibrated(spec, rng):
    device = load_device(spec)

    def errors(count, usual):
        return tuple(usual * 10 ** rng.random() for _ in range(count))

    return replace(
        device,
        name="noisy",
        edge_errors=errors(len(device.edges), 0.003),
        qubit_errors=errors(device.qubits, 0.0002),
        readout_errors=errors(device.qubits, 0.01),
    )


@pytest.mark.parametrize(
    ("program", "success"),
    [
        ("rz(1) $0; t $1; barrier $0, $1; reset $0;", 1),
        ("sx $0; h $0; x $1;", 0.99**2 * 0.98),
        ("ry(0.3) $0; U(0, 1, 2) $1;", 0.99**2),
        ("cz $1, $0;", 0.9),
        ("cx $0, $1;", 0.9 * 0.99 * 0.98),
        ("cp(1) $0, $1; swap $0, $1;", (0.9 * 0.99 * 0.98) ** 5),
        ("gate g a, b { swap a, b; cp(1) a, b; } g $0, $1;", (0.9 * 0.99 * 0.98) ** 3),
        ("bit c; c = measure $1; if (c) { x $0; }", 0.7 * 0.99),
        ("for int i in [1:3] { cz $0, $1; }", 0.9**3),
    ],
)
def test_estimated_success(program, success):
    assert qasmap.map_circuit(HEAD + program, PAIR).estimated_success == pytest.approx(success)


@pytest.mark.parametrize("seed", range(40))
def test_any_circuit_still_computes_the_same(seed):
    rng = random.Random(seed)
    device = calibrated(rng.choice(["line:7", "ring:7", "grid:2x4", "ibm_qx2"]), rng)
    qubits = rng.randint(3, 5)
    circuit = random_circuit(rng, qubits, rng.choice([8, 70]))
    options = {
        "keep_order": rng.random() < 0.2,
        "basis": rng.choice([None, ("cz", "rz", "sx")]),
        "restore_layout": rng.random() < 0.2,
        "layout": rng.choice([None, None, tuple(rng.sample(range(device.qubits), qubits))]),
    }
    mapping = mapped(circuit, device, objective=Objective.FIDELITY, effort=Effort.FAST, **options)
    assert_right(circuit, device, mapping)
    assert options["layout"] in (None, mapping.initial_layout)
    assert not options["restore_layout"] or mapping.final_layout == mapping.initial_layout


@pytest.mark.parametrize("seed", range(20))
def test_the_best_region_is_the_best_of_all_matches(seed):
    rng = random.Random(seed)
    device = calibrated(rng.choice(["grid:3x3", "heavy-hex:3"]), rng)
    chip, used = nx.Graph(device.edges), nx.Graph([rng.choice(device.edges)])
    for _ in range(rng.randint(1, 7)):
        used.add_edge(*rng.choice(list(chip.edges(used.nodes))))
    counts = np.zeros((3, device.qubits))
    counts[:, list(used)] = [[rng.randrange(4) for _ in used] for _ in counts]
    pairs = np.array(used.edges, np.int32)
    counts = GateCounts(pairs, np.array([rng.randint(1, 9) for _ in pairs], float), *counts)

    def loss(places):
        losses = log_infidelities(device)
        gates = zip(pairs, counts.entanglers, strict=True)
        return sum(n * losses.couplers[places[a], places[b]] for (a, b), n in gates) + sum(
            counts.pulses[q] * losses.pulses[places[q]]
            + counts.readouts[q] * losses.readouts[places[q]]
            for q in used
        )

    matches = nx.isomorphism.GraphMatcher(chip, used).subgraph_monomorphisms_iter()
    best = min(loss({qubit: place for place, qubit in match.items()}) for match in matches)
    places = best_permutation(counts, target_for(device), 10**6)
    assert sorted(places) == list(range(device.qubits))
    assert loss(places) == pytest.approx(best)


def test_a_file_that_fits_moves_to_the_best_qubits_once():
    device = Device("line", 4, tuple(pairwise(range(4))), edge_errors=(0.05, 0.02, 0.01))
    device = replace(device, readout_errors=(0.01, 0.01, 0.3, 0.02))
    text = HEAD + "qubit[2] q; bit c; cz q[0], q[1]; c = measure q[0];"
    assert qasmap.map_circuit(text, device).qasm == text
    result = qasmap.map_circuit(text, device, objective="fidelity")
    assert result.initial_layout in ([1, 2], [3, 2])
    assert result.estimated_success == pytest.approx(0.99 * 0.98)
    assert qasmap.map_circuit(result.qasm, device, objective="fidelity").qasm == result.qasm


def test_native_output_is_priced_gate_by_gate_and_verifies_from_its_header():
    device = replace(calibrated("grid:3x3", random.Random(1)), basis=("cz", "rz", "sx", "x"))
    text = (
        HEAD + "qubit[4] q; bit[4] c; h q; ccx q[0], q[1], q[2]; cp(1) q[3], q[0]; c = measure q;"
    )
    results = [
        qasmap.map_circuit(text, device, basis="native", objective=objective, effort="fast")
        for objective in ("swaps", "fidelity")
    ]
    assert results[0].estimated_success < results[1].estimated_success
    assert qasmap.verify_circuit(text, results[1].qasm)
    circuit, success = qasm3.loads(results[1].qasm), 1
    for item in circuit.data:
        places = [circuit.find_bit(qubit).index for qubit in item.qubits]
        if item.name == "cz":
            success *= 1 - device.coupler_error(*places)
        elif item.name != "rz":
            errors = device.readout_errors if item.name == "measure" else device.qubit_errors
            success *= 1 - errors[places[0]]
    assert results[1].estimated_success == pytest.approx(success)


def test_a_wide_circuit_keeps_off_the_worst_couplers():
    rng = random.Random(1)
    device = load_device("grid:7x7")
    bad = set(rng.sample(device.edges, 8))
    errors = tuple(0.3 if edge in bad else 0.001 for edge in device.edges)
    circuit = cx_circuit(36, [(qubit, (qubit + 5) % 36) for qubit in range(36)] * 2)
    mapping = mapped(circuit, replace(device, edge_errors=errors), objective=Objective.FIDELITY)
    used = apply_mapping(circuit, mapping).two_qubit_gates()[1].tolist()
    assert {tuple(sorted(pair)) for pair in used} <= set(device.edges) - bad


def test_the_long_way_round_avoids_a_bad_coupler():
    ring = replace(load_device("ring:5"), name="ring", edge_errors=(0.3, 0.3, *[0.001] * 3))
    text = HEAD + "qubit[2] q; cz q[0], q[1];"
    result = qasmap.map_circuit(text, ring, layout=[0, 2], objective="fidelity")
    assert (result.swaps, result.estimated_success) == (2, pytest.approx(0.999**7))


@pytest.mark.parametrize("objective", Objective)
@pytest.mark.parametrize("gates", ["", "cx q[1], q[2];", "ccx q[0], q[1], q[2];"])
def test_nothing_runs_on_a_dead_qubit(objective, gates):
    device = load_device("ring:7:exclude=0,4")
    device = replace(device, edge_errors=(0.01,) * 7, name="worn")
    text = HEAD + f"qubit[7] q; bit c; x q[0]; reset q[4]; {gates} c = measure q[2]; barrier q;"
    result = qasmap.map_circuit(text, device, objective=objective)
    assert qasmap.check_circuit(result.qasm, device) == []
    assert {0, 4}.isdisjoint(result.initial_layout[qubit] for qubit in (0, 2, 4))


def test_dead_qubits_cannot_be_forced():
    text = HEAD + "qubit[3] q; h q;"
    with pytest.raises(qasmap.InputError, match="uses 3 qubits, but only 2"):
        qasmap.map_circuit(text, "line:3:exclude=1")
    with pytest.raises(qasmap.InputError, match=r"puts q\[2\] on qubit 1, which is dead"):
        qasmap.map_circuit(text, "line:4:exclude=1", layout=[0, 2, 1])


def test_a_noisy_coupler_is_pointed_out_but_fits():
    device = Device("line", 4, tuple(pairwise(range(4))), edge_errors=(0.01, 0.08, 0.01))
    text = HEAD + "cz $0, $1;\ncz $2, $1;"
    (noisy,) = qasmap.check_circuit(text, device)
    assert (noisy.line, noisy.code, noisy.severity) == (4, "noisy-coupler", "information")
    assert "$2 and $1 has an error of 8%, 8 times the median" in noisy.message
    assert qasmap.map_circuit(text, device).qasm == text
    assert qasmap.check_circuit(qasmap.map_circuit(text + "cz $0, $3;", device).qasm, device) == []


def test_devices_are_compared_best_first():
    text = HEAD + "qubit[3] q; cz q[0], q[1]; h q; cz q[1], q[2]; h q; cz q[0], q[2];"
    good, bad = (
        Device(name, 3, ((0, 1), (1, 2)), edge_errors=(error, error))
        for name, error in (("good", 0.01), ("bad", 0.1))
    )
    rows = qasmap.compare_devices(text, ["line:2", "line:3", bad, "ring:3", good])
    assert [row.device for row in rows] == ["good", "bad", "ring:3", "line:3", "line:2"]
    assert (rows[0].swaps, math.log(rows[0].estimated_success, 0.99)) == (1, pytest.approx(6))
    assert "has only 2" in rows[-1].error


def timed(device, t2=None):
    """The device with 100 ns for an entangler, and these dephasing times."""
    times = (DeviceGate("cx", 2, durations=(1e-7,) * len(device.edges)),)
    return replace(device, basis=("cx", "u3"), gates=times, t2=t2 or (1e-5,) * device.qubits)


@pytest.mark.parametrize("seed", range(25))
def test_a_route_that_is_made_parallel_is_right(seed):
    rng = random.Random(seed)
    device = timed(calibrated(rng.choice(["line:6", "ring:6", "grid:2x3"]), rng))
    operations = []
    for _ in range(6):
        pairs = (rng.sample(range(6), 2) for _ in range(rng.randint(1, 6)))
        gate = rng.choice([gates.CZ(), gates.CX(), gates.RZZ(Parameter.number(0.3))])
        operations += [*(gate.on(*pair) for pair in pairs), *random_circuit(rng, 6, 1)]
    circuit = circuit_of(6, operations)
    mapping = mapped(circuit, device, objective=Objective.FIDELITY, effort=Effort.FAST)
    assert_right(circuit, device, mapping)


@pytest.mark.parametrize(("keep_order", "depth"), [(False, 2), (True, 9)])
def test_a_chain_of_gates_that_commute_runs_in_two_layers(keep_order, depth):
    device = timed(Device("line", 10, tuple(pairwise(range(10))), edge_errors=(0.01,) * 9))
    chain = "".join(f"cz q[{a}], q[{b}];" for a, b in pairwise(range(10)))
    text = f"{HEAD}qubit[10] q; bit[10] m; h q; barrier q; {chain} m = measure q;"
    result = qasmap.map_circuit(text, device, objective="fidelity", keep_order=keep_order)
    assert (result.two_qubit_depth, result.swaps) == (depth, 0)


def test_a_qubit_that_waits_goes_where_it_dephases_slowly():
    device = Device("line", 3, ((0, 1), (1, 2)), edge_errors=(0.01, 0.01))
    body = "cx q[0], q[1];" + "h q[1]; cx q[1], q[2];" * 5 + "h q[1]; cx q[0], q[1];"
    for t2, best in (((1e-6, 1e-4, 1e-4), 2), ((1e-4, 1e-4, 1e-6), 0)):
        text = f"{HEAD}qubit[3] q; {body}"
        result = qasmap.map_circuit(text, timed(device, t2), objective="fidelity")
        assert result.initial_layout[0] == best
