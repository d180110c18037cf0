"""The simple layouts, Steiner resynthesis, and mapping with -O, against Qiskit's matrices."""

import random
from itertools import combinations

import numpy as np
import pytest
from qiskit.quantum_info import Statevector, random_statevector

from qasmap import InputError, check_circuit, map_circuit, verify_circuit
from qasmap.synthesis.cx_networks import network, values_after
from qasmap_devices import Device, load_device
from tests.passes.optimization.circuits import HEAD, HEAD3, operator, random_text

WAYS = [
    {"method": "steiner"},
    {"method": "steiner", "layout": "linear", "optimize": 2},
    {"method": "shortest-path", "layout": "eager"},
    {"optimize": 1, "effort": "fast"},
    {"optimize": 2, "effort": "fast", "restore_layout": True},
    {"optimize": 2, "effort": "fast", "layout": "best-fit"},
]
ONE_WAY = Device("one-way", 6, ((0, 1), (2, 1), (2, 3), (4, 3), (4, 5)), True)


def placed(state, layout, width):
    amplitudes = np.zeros(2**width, complex)
    for index, amplitude in enumerate(state.data):
        amplitudes[sum((index >> q & 1) << place for q, place in enumerate(layout))] = amplitude
    return Statevector(amplitudes)


@pytest.mark.parametrize("options", WAYS, ids=str)
def test_the_result_fits_and_computes_the_same(options):
    for seed in range(6):
        text, device = random_text(seed, length=24), ("line:6", "grid:2x3", ONE_WAY)[seed % 3]
        result = map_circuit(text, device, **options)
        assert check_circuit(result.qasm, device) == []
        state = random_statevector(2**result.qubits, seed)
        found = placed(state, result.initial_layout, 6).evolve(operator(result.qasm))
        assert found.equiv(placed(state.evolve(operator(text)), result.final_layout, 6)), seed
        assert result.swaps == result.qasm.count("// inserted")


@pytest.mark.parametrize("options", WAYS, ids=str)
def test_control_flow_and_unknowns_are_mapped(options):
    text = HEAD3 + (
        "input float u;\nqubit[4] q;\nbit[4] c;\nccx q[0], q[3], q[1];\nc[0] = measure q[0];\n"
        "if (c[0]) cx q[1], q[3];\n"
        "while (c[0]) { cp(u) q[0], q[2]; cx q[2], q[3]; rz(u) q[2]; c[0] = measure q[2]; }\n"
        "for int i in [0:2] { cx q[i], q[3]; }\nbarrier q;\nc = measure q;\n"
    )
    result = map_circuit(text, "line:5", **options)
    assert verify_circuit(text, result.qasm) and "while (c[0])" in result.qasm


def test_steiner_moves_nothing_and_swaps_only_round_what_it_cannot_open():
    text = HEAD + "opaque box a, b;\nqreg q[3];\ncx q[0], q[2];\n"
    result = map_circuit(text, "line:3", method="steiner", layout="linear")
    assert (result.two_qubit_gates, result.swaps, result.final_layout) == (4, 0, [0, 1, 2])
    result = map_circuit(text.replace("cx", "box"), "line:3", method="steiner", layout="linear")
    assert (result.swaps, result.final_layout) == (2, [0, 1, 2])


def test_a_file_that_fits_is_optimised_too_even_to_nothing():
    result = map_circuit(
        HEAD + "qreg q[2];\ncx q[0], q[1];\ncx q[0], q[1];\n", "line:2", optimize=1
    )
    assert result.gates == 0 and "cx" not in result.qasm


def test_optimising_cannot_keep_the_order():
    with pytest.raises(InputError, match="kept in order"):
        map_circuit(HEAD, "line:2", optimize=1, keep_order=True)


def test_eager_takes_the_best_coupler_first_and_best_fit_gives_it_to_the_busiest_pair():
    chip = Device("chip", 4, ((0, 1), (1, 2), (2, 3)), edge_errors=(0.02, 0.03, 0.01))
    text = HEAD + "qreg q[4];\ncx q[0], q[1];\n" + "cx q[2], q[3];\nh q[2];\n" * 2
    found = [map_circuit(text, chip, layout=name).initial_layout for name in ("eager", "best-fit")]
    assert found == [[2, 3, 0, 1], [0, 1, 2, 3]]


def test_linear_keeps_off_dead_qubits():
    text = HEAD + "qreg q[3];\ncx q[0], q[2];\n"
    assert map_circuit(text, "line:6:exclude=1", layout="linear").initial_layout == [2, 3, 4]


def test_no_exchange_improves_a_best_fit_layout():
    dice, device = random.Random(1), load_device("grid:3x3")
    pairs = [dice.sample(range(7), 2) for _ in range(30)]
    text = HEAD + "qreg q[7];\n" + "".join(f"cz q[{a}], q[{b}];\n" for a, b in pairs)
    layout = map_circuit(text, device, method="shortest-path").initial_layout

    def length(exchange):
        places = [exchange.get(place, place) for place in layout]
        return sum(device.distance(places[a], places[b]) for a, b in pairs)

    assert length({}) <= min(length({a: b, b: a}) for a, b in combinations(range(9), 2))


def test_a_network_keeps_to_its_graph_and_passes_every_parity():
    for seed in range(150):
        dice = random.Random(seed)
        width = dice.randint(2, 8)
        edges = {(dice.randrange(wire), wire) for wire in range(1, width)}
        edges |= {tuple(dice.sample(range(width), 2)) for _ in range(seed % 4)}
        edges |= {(b, a) for a, b in edges}
        graph = tuple(tuple(b for a, b in sorted(edges) if a == wire) for wire in range(width))
        model = tuple(tuple(dice.sample(range(width), 2)) for _ in range(12))
        parities = {each for each in dice.choices(range(2**width), k=9) if each.bit_count() > 1}
        gates = network(model, frozenset(parities), graph)
        assert set(gates) <= edges and values_after(gates, width) == values_after(model, width)
        held = {v for end in range(len(gates) + 1) for v in values_after(gates[:end], width)}
        assert parities <= held


def test_steiner_reaches_across_a_thousand_qubits():
    gates = "cx q[0], q[1049];\nt q[1049];\ncx q[1048], q[1049];\nt q[1049];\n"
    text = HEAD + "qreg q[1050];\n" + gates
    result = map_circuit(text, "line:1050", method="steiner", layout="linear")
    assert result.two_qubit_gates == 4 * 1049 - 4 + 1
