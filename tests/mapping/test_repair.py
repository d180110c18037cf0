import random

import pytest

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions
from qasmap.circuit import Instruction, Parameter, gates
from qasmap.mapping import StepKind, apply_mapping
from qasmap.mapping.repair import Outline, OutlinedMapping, repair_mapping, without_angles
from qasmap.target import target_for
from qasmap_devices import load_device
from tests.mapping.oracle import assert_right, circuit_of, cx_circuit, mapped, random_circuit
from tests.mapping.test_mapper import DEVICES


def repaired(old, mapping, new, device, **options):
    target, options = target_for(device), MapOptions(**options)
    earlier = OutlinedMapping(Outline.of(old), mapping)
    result = repair_mapping(earlier, without_angles(new), target, options, Cancellation())
    return result and result.mapping


def edited(rng, circuit):
    operations = list(circuit)
    for _ in range(rng.choice([1, 1, 1, 2])):
        start = rng.choice([len(operations), *[rng.randint(0, len(operations))] * 4])
        inserted = list(random_circuit(rng, circuit.qubit_count, rng.choice([0, 1, 1, 3])))
        operations[start : start + rng.choice([0, 0, 1, 4])] = inserted
    return circuit_of(circuit.qubit_count, operations)


@pytest.mark.parametrize("seed", range(60))
def test_a_mapping_stays_right_through_any_edits(seed):
    rng = random.Random(seed)
    device = rng.choice(DEVICES)
    circuit = random_circuit(rng, rng.randint(2, 5), rng.choice([0, 10, 40, 150]))
    options = {"keep_order": rng.random() < 0.2, "restore_layout": rng.random() < 0.2}
    mapping = mapped(circuit, device, effort=Effort.FAST, **options)
    for _ in range(5):
        old, circuit = circuit, edited(rng, circuit)
        mapping = repaired(old, mapping, circuit, device, **options)
        if mapping is None:
            # Two edits far apart count as one that changes all between them.
            assert device.name == "split" or len(circuit) > 100
            return
        assert_right(circuit, device, mapping)
        if options["restore_layout"]:
            assert mapping.final_layout == mapping.initial_layout
        if options["keep_order"]:
            assert mapping.count(StepKind.BRIDGE) == mapping.count(StepKind.RELABEL) == 0


def random_pairs(rng, count):
    return [tuple(rng.sample(range(12), 2)) for _ in range(count)]


def moves_of(mapping):
    return [row for row in mapping.steps.tolist() if row[0] in (StepKind.SWAP, StepKind.BRIDGE)]


def test_moves_far_from_the_edit_stay_as_they_are():
    device, pairs = load_device("grid:3x4"), random_pairs(random.Random(1), 400)
    old, new = cx_circuit(12, pairs), cx_circuit(12, [*pairs[:200], (0, 11), *pairs[200:]])
    mapping = mapped(old, device, effort=Effort.FAST)
    before, after = moves_of(mapping), moves_of(repaired(old, mapping, new, device))
    assert after[:50] == before[:50]
    assert after[-50:] == [[kind, gate + 1, a, b] for kind, gate, a, b in before[-50:]]
    assert len(after) <= len(before) + 6


def test_another_circuit_altogether_is_not_repaired():
    device, rng = load_device("grid:3x4"), random.Random(1)
    old, new = (cx_circuit(12, random_pairs(rng, 150)) for _ in range(2))
    assert repaired(old, mapped(old, device, effort=Effort.FAST), new, device) is None


def test_a_new_angle_changes_nothing():
    device = load_device("line:3")
    triangle = [gates.CZ.on(0, 1), gates.CZ.on(1, 2), gates.CZ.on(0, 2)]
    old, new = (circuit_of(3, [gates.RZ(Parameter.number(a)).on(0), *triangle]) for a in (1, 2))
    mapping = mapped(old, device)
    assert repaired(old, mapping, new, device) is mapping


def test_the_swaps_of_a_deleted_gate_go():
    device, layout = load_device("line:5"), (0, 1, 2, 3, 4)
    chain = [(0, 1), (1, 2), (2, 3), (3, 4)]
    old, new = cx_circuit(5, [*chain, (4, 0), *chain]), cx_circuit(5, chain * 2)
    mapping = mapped(old, device, layout=layout)
    assert moves_of(mapping) and not moves_of(repaired(old, mapping, new, device))


@pytest.mark.parametrize("seed", range(10))
def test_nothing_follows_a_last_measurement_on_its_physical_qubit(seed):
    rng, device = random.Random(seed), load_device("line:13")
    operations = [gates.CX.on(*pair) for pair in [(12, 5), *random_pairs(rng, 100)]]
    old = circuit_of(13, operations)
    mapping = mapped(old, device, effort=Effort.FAST)
    for place, added in (1, Instruction(gates.MEASURE, bits=(0,)).on(12)), (90, gates.CZ.on(0, 9)):
        operations.insert(place, added)
        new = circuit_of(13, operations)
        mapping, old = repaired(old, mapping, new, device), new
        result = list(apply_mapping(new, mapping))
        index = next(i for i, each in enumerate(result) if each.gate is gates.MEASURE)
        assert not any(result[index].qubits[0] in each.qubits for each in result[index + 1 :])
