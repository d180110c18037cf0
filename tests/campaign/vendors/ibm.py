"""qiskit-ibm-runtime's ISA check, on its fake backends."""

import copy
from functools import lru_cache

import networkx as nx
from qiskit import qasm3, transpile
from qiskit.circuit import Parameter, QuantumCircuit
from qiskit.primitives.containers import SamplerPub
from qiskit_ibm_runtime import fake_provider
from qiskit_ibm_runtime.utils.backend_converter import convert_to_target
from qiskit_ibm_runtime.utils.utils import is_isa_circuit, is_valid_rzz_pub

import qasmap
from qasmap.qiskit_plugin.unrolling import unroll_loops
from qasmap_devices import load_device
from tests.campaign.vendors.sources import options_of
from tests.qiskit_plugin.circuits import busy_qubits, distance, distribution, random_program

_MOST_JUDGED_QUBITS = 14
_FEATURES = {"if_else": "if", "while_loop": "while", "switch_case": "switch", "reset": "reset"}


def backend_names():
    return [
        name for name in dir(fake_provider) if name.startswith("Fake") and "Provider" not in name
    ]


@lru_cache(maxsize=1)
def targets(name):
    """By their kind. The service adds the fractional gates that a chip has, on request."""
    backend = getattr(fake_provider, name)()
    chip, calibration = copy.deepcopy(backend.configuration()), backend.properties()
    listed = {gate.gate for gate in calibration.gates} | set(chip.basis_gates)
    chip.basis_gates = sorted(set(chip.basis_gates) - {"rx", "rzz"})
    found = {"without": convert_to_target(chip, calibration)}
    if fractional := listed & {"rx", "rzz"}:
        chip.basis_gates = sorted({*chip.basis_gates, *fractional})
        found["with"] = convert_to_target(chip, calibration)
    return found


def check(name, seed):
    """Yields what was shown to be right."""
    for kind, target in targets(name).items():
        device = load_device(target)
        width = min(
            4, max(map(len, nx.connected_components(nx.Graph(device.live_edges))), default=1)
        )
        features = [_FEATURES[each] for each in _FEATURES if each in target]
        circuit = random_program(f"{name} {seed}", width, [*features, "mid_circuit_measurement"])
        what = f"IBM, {kind} fractional gates"
        has_times = "reset" not in target or any(device.gate_duration("reset", q) for q in (0, 1))
        is_timed = target.dt and device.live_edges and "delay" in target and has_times
        timing = {"schedule": "alap", "decouple": "x" in target} if seed % 2 and is_timed else {}
        _check_objects(circuit, target, options_of(name, seed) | timing)
        yield f"{what}: transpile, {'dynamic' if features and _has_tests(circuit) else 'static'}"
        # Qiskit's own stages fail on a chip with a mixture of one-way entanglers.
        if not ("cx" in target and "ecr" in target):
            is_judged = _check_plugin(circuit, target, seed)
            yield f"{what}: plugin" + ("" if is_judged else ", the ISA check alone")
        if _is_readable(text := qasm3.dumps(circuit)):
            mapped = qasmap.map_circuit(text, device, basis="native", **options_of(name, seed))
            _require(qasm3.loads(mapped.qasm), circuit, target)
            yield f"{what}: text, {'dynamic' if _has_tests(circuit) else 'static'}"


def _check_objects(circuit, target, options):
    """With an unknown angle, whose value lies outside the range of `rzz`."""
    angle, front = Parameter("angle"), circuit.copy_empty_like()
    front.h(front.qubits)
    front.rzz(angle, 0, -1) if front.num_qubits > 1 else front.ry(angle, 0)
    circuit = QuantumCircuit.compose(front, circuit)
    result = qasmap.transpile(circuit, target, **options)
    assert result.num_qubits == target.num_qubits
    assert not is_valid_rzz_pub(SamplerPub.coerce((result, {angle: -2.0})))
    _require(*(each.assign_parameters({angle: -2.0}) for each in (result, circuit)), target)


def _check_plugin(circuit, target, seed):
    """Alone, or after Qiskit's layout, which knows nothing of dead parts. False if too wide."""
    layout = "qasmap" if seed % 2 else "sabre"
    methods = {"layout_method": layout, "routing_method": "qasmap", "seed_transpiler": seed}
    result = transpile(unroll_loops(circuit), target=target, optimization_level=1, **methods)
    # Qiskit's layout may put the qubits of a branch far apart, and swaps then fill the way.
    if layout == "sabre" and len(busy_qubits(result)) > _MOST_JUDGED_QUBITS:
        assert not (fault := is_isa_circuit(result, target)), fault
        return False
    _require(result, circuit, target)
    return True


def _require(result, source, target):
    assert not (fault := is_isa_circuit(result, target)), fault
    assert distance(distribution(result), distribution(source)) < 1e-8, "another distribution"


def _has_tests(circuit):
    names = {"if_else", "while_loop", "switch_case"}
    blocks = (b for item in circuit.data if item.is_control_flow() for b in item.operation.blocks)
    return not names.isdisjoint(circuit.count_ops()) or any(map(_has_tests, blocks))


def _is_readable(text):
    """Qiskit's importer lacks `switch` and most expressions."""
    try:
        return bool(qasm3.loads(text))
    except qasm3.QASM3ImporterError:
        return False
