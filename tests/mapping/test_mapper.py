import random

import pytest

from qasmap.options import Effort, Method, Objective
from qasmap_devices import Device, load_device
from tests.mapping.oracle import assert_right, mapped, random_circuit

DEVICES = [
    *map(load_device, ["line:5", "line:7", "ring:6", "grid:2x3", "ibm_qx2"]),
    Device("star", 6, ((0, 1), (0, 2), (0, 3), (0, 4), (4, 5))),
    Device("split", 8, ((0, 1), (2, 3), (3, 4), (4, 5), (5, 6))),
]


@pytest.mark.parametrize("seed", range(300))
def test_any_circuit_on_any_device_with_any_options_is_mapped_right(seed):
    rng = random.Random(seed)
    device = rng.choice(DEVICES)
    qubits = rng.randint(2, 5)
    circuit = random_circuit(rng, qubits, rng.randint(0, 30))
    places = range(2, 7) if device.name == "split" else range(device.qubits)
    options = {
        "method": rng.choice([Method.AUTO, Method.BEAM]),
        "effort": rng.choice([Effort.FAST, Effort.NORMAL]),
        "objective": rng.choice(list(Objective)),
        "keep_order": rng.random() < 0.2,
        "restore_layout": rng.random() < 0.2,
        "layout": tuple(rng.sample(places, qubits)) if rng.random() < 0.3 else None,
        "seed": seed,
    }
    mapping = mapped(circuit, device, **options)
    assert_right(circuit, device, mapping)
    if options["layout"]:
        assert mapping.initial_layout == options["layout"]
    if options["restore_layout"]:
        assert mapping.final_layout == mapping.initial_layout
