"""Counts that take no single state vector: those of Clifford circuits, and those with noise."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from qasmap.base.problems import Code, ProblemError
from qasmap.circuit import Circuit, Instruction, Register, flow
from qasmap.circuit.circuit import join
from qasmap.circuit.classical import Value
from qasmap.circuit.counts import busy_qubits
from qasmap.circuit.gates import MEASURE
from qasmap.simulate.clifford import NotCliffordError, may_be_clifford
from qasmap.simulate.driver import Resources
from qasmap.simulate.ensemble import sample_with_noise
from qasmap.simulate.limits import MAX_STABILIZER_QUBITS
from qasmap.simulate.noise import Noise, noise_of
from qasmap.simulate.samples import count_rows
from qasmap.target import Target

_WIDEST_FOR_A_VECTOR = 16


class Experiment(NamedTuple):
    """A circuit whose outcome is some of its bits."""

    circuit: Circuit
    inputs: Mapping[Hashable, Value]
    bits: range
    shots: int
    seed: int


def with_final_measurements(experiment: Experiment, qubits: Sequence[int | None]) -> Experiment:
    """Makes these qubits the outcome, in place of its bits. None is always 0."""
    circuit = experiment.circuit
    for row in circuit.where(lambda each: each.gate is flow.END).nonzero()[0][:1].tolist():
        message = "for its shots to be counted, a program that can end early must measure into bits"
        raise ProblemError(circuit[row].span, Code.UNSUPPORTED, message)
    bits = range(circuit.bit_count, circuit.bit_count + len(qubits))
    measurements = Circuit.of(
        Instruction(MEASURE, bits=(bit,)).on(qubit)
        for bit, qubit in zip(bits, qubits, strict=True)
        if qubit is not None
    )
    width = max([circuit.qubit_count, *(qubit + 1 for qubit in qubits if qubit is not None)])
    whole = replace(
        join([circuit, measurements], [0, 0]), qubit_registers=(Register("", 0, width),)
    )
    return experiment._replace(circuit=whole, bits=bits)


def suits_stabilizers(circuit: Circuit) -> bool:
    """Whether it is too wide to be trivial for a state vector, and has only Clifford gates."""
    width = len(busy_qubits(circuit))
    return _WIDEST_FOR_A_VECTOR < width <= MAX_STABILIZER_QUBITS and may_be_clifford(circuit)


def stabilizer_counts(
    experiment: Experiment, resources: Resources, noise: Noise | None = None
) -> dict[str, int] | None:
    """None if a run-time angle turns out not to be a Clifford's."""
    from qasmap.simulate.stabilizer import sample_cliffords

    with suppress(NotCliffordError):
        shots = sample_cliffords(*experiment, noise, resources.cancellation, resources.progress)
        return count_rows(shots, len(experiment.bits))
    return None


def noisy_counts(experiment: Experiment, target: Target, resources: Resources) -> dict[str, int]:
    """The experiment's circuit fits the target."""
    circuit, inputs, bits, shots, seed = experiment
    noise = noise_of(circuit, target)
    if not bits:
        return {"": shots}
    if suits_stabilizers(circuit) and (counts := stabilizer_counts(experiment, resources, noise)):
        return counts
    found = sample_with_noise(
        *(circuit, inputs, shots, seed, noise),
        *(resources.budget.memory, resources.cancellation, resources.progress),
    )
    outcomes = Counter[str]()
    for value, count in found.items():
        outcomes[f"{value >> bits.start:0{len(bits)}b}"] += count
    return dict(sorted(outcomes.items(), key=lambda row: (-row[1], row[0])))
