"""Cirq's `validate_circuit`, on Google's devices."""

from collections import Counter
from functools import cache

import cirq
import cirq_google
import numpy as np

import qasmap
from tests.campaign.vendors.sources import options_of, static_source
from tests.qiskit_plugin.circuits import distance, distribution

CHIPS = {"google_sycamore": "phased_xz,sqrt_iswap", "google_willow": "phased_xz,cz"}


@cache
def cirq_device(name):
    if name == "google_sycamore":
        return cirq_google.Sycamore
    return cirq_google.engine.create_device_from_processor_id("willow_pink")


def check(name, seed):
    """By the catalogue's name, and by Cirq's own object."""
    source, text = static_source(f"{name} {seed}")
    device = cirq_device(name)
    by_name = qasmap.map_circuit(text, name, basis=CHIPS[name], **options_of(name, seed))
    by_object = qasmap.map_circuit(text, device, basis="native", **options_of(name, seed))
    for mapped, given in ((by_name, None), (by_object, device)):
        exec(qasmap.export_circuit(mapped.qasm, "cirq", device=given), module := {"__name__": ""})
        device.validate_circuit(module["circuit"])
        expected = Counter({bits[-4:]: chance for bits, chance in distribution(source).items()})
        assert distance(_distribution(module["circuit"]), expected) < 1e-8, "another distribution"
        yield "Google"


def _distribution(circuit):
    operations = list(circuit.all_operations())
    results = {e.gate.key: e.qubits[0] for e in operations if cirq.is_measurement(e)}
    assert circuit.are_all_measurements_terminal()
    measured = [results[key] for key in sorted(results)]
    order = measured + sorted(circuit.all_qubits() - set(measured))
    state = circuit.final_state_vector(
        qubit_order=order, ignore_terminal_measurements=True, dtype=np.complex128
    )
    chances = (abs(state) ** 2).reshape((2,) * len(measured) + (-1,)).sum(-1)
    return Counter(dict(np.ndenumerate(chances)))
