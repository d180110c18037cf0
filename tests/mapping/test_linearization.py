import random

import pytest

from qasmap.base.options import Effort
from qasmap.circuit import Instruction, Kind, gates
from qasmap.mapping import StepKind, apply_mapping
from tests.mapping.oracle import circuit_of, mapped, random_circuit


def measure(qubit, bit):
    return Instruction(gates.MEASURE, bits=(bit,)).on(qubit)


@pytest.mark.parametrize("seed", range(40))
def test_each_swap_stands_right_before_the_gate_that_it_enables(seed):
    circuit = random_circuit(random.Random(seed), 7, 30)
    steps = mapped(circuit, "grid:2x4", effort=Effort.FAST).steps.tolist()
    assert sorted(step[1] for step in steps if step[0] != StepKind.SWAP) == list(
        range(len(circuit))
    )
    for index, (kind, operation, *_) in enumerate(steps):
        if kind == StepKind.SWAP:
            assert steps[index + 1][1] == operation
            assert len(circuit[operation].qubits) == 2


def test_gates_that_could_run_early_keep_their_place_in_the_text():
    operations = [gates.CZ.on(0, 2), gates.H.on(1), gates.CX.on(3, 4), gates.H.on(0)]
    mapping = mapped(circuit_of(5, operations), "line:5", layout=(0, 1, 2, 3, 4))
    assert mapping.steps[:, :2].tolist() == [
        [StepKind.SWAP, 0],
        *([StepKind.RUN, i] for i in range(4)),
    ]
    assert mapping.partitions == 2


@pytest.mark.parametrize("gate", [gates.CX, gates.CZ])
def test_a_last_measurement_waits_for_what_passes_through_its_qubit(gate):
    operations = [measure(1, 0), gates.BARRIER.on(1), measure(3, 1), gate.on(0, 2)]
    circuit = circuit_of(4, operations)
    result = apply_mapping(circuit, mapped(circuit, "line:4", layout=(0, 1, 2, 3)))
    kinds = [operation.gate.kind for operation in result]
    assert (kinds[0], *kinds[-2:]) == (Kind.MEASURE, Kind.MEASURE, Kind.BARRIER)
    assert result[0].instruction.bits == (1,)
