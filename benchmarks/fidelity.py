"""Total error under `--objective fidelity`, beside Qiskit's level 3 with the same calibration.

python -m benchmarks.fidelity FOLDER

FOLDER holds the circuits, as `circuits/SUITE/NAME.qasm`.
"""

import argparse
import math
import os
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean, median
from typing import NamedTuple

from qiskit import QuantumCircuit, generate_preset_pass_manager, transpile
from qiskit.circuit import CircuitInstruction, Measure, Parameter, Reset
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate
from qiskit.transpiler import InstructionProperties, QubitProperties, Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error, thermal_relaxation_error

from benchmarks.fidelity_circuits import measured_circuits
from benchmarks.page import PAGE, every_row, replace_section, table
from benchmarks.peers_tools import read
from qasmap import map_circuit
from qasmap_devices import Device, load_device

CHIPS = ("ibm_fez", "ibm_torino", "ibm_kingston")
LEAST_SUCCESS = 0.01
SIMULATED, MOST_SIMULATED_QUBITS, SHOTS = 10, 7, 100_000
_FREE = InstructionProperties(0.0, 0.0)


class Result(NamedTuple):
    circuit: QuantumCircuit
    error: float
    """Minus the logarithm of the estimated success."""
    error_without_idling: float
    duration: float
    seconds: float


class Timed(NamedTuple):
    item: CircuitInstruction
    error: float
    start_before_end: float
    waits: dict[int, float]
    """How long each of its qubits then idles."""


class Row(NamedTuple):
    name: str
    chip: str
    source: QuantumCircuit
    target: Target
    theirs: Result
    ours: Result

    @property
    def ratio(self) -> float:
        return self.ours.error / self.theirs.error


def target_of(device: Device) -> Target:
    """Dead parts are left out, so that Qiskit cannot use them either."""
    live = [qubit for qubit in range(device.qubits) if qubit not in device.dead_qubits]
    arcs = [arc for edge in device.live_edges for arc in (edge, edge[::-1])]
    pulses = {(qubit,): device.qubit_errors[qubit] for qubit in live}
    t1, t2 = ([t or median(filter(None, times)) for t in times] for times in (device.t1, device.t2))
    qubits = [QubitProperties(*times) for times in zip(t1, t2, strict=True)]
    target = Target(num_qubits=device.qubits, dt=device.timing.dt, qubit_properties=qubits)
    for instruction, errors in (
        (CZGate(), {arc: device.coupler_error(*arc) for arc in arcs}),
        (SXGate(), pulses),
        (XGate(), pulses),
        (RZGate(Parameter("angle")), dict.fromkeys(pulses, 0.0)),
        (Reset(), dict.fromkeys(pulses, 0.0)),
        (Measure(), {(qubit,): device.readout_errors[qubit] for qubit in live}),
    ):
        properties = {
            site: InstructionProperties(device.gate_duration(instruction.name, *site), error)
            for site, error in errors.items()
        }
        target.add_instruction(instruction, properties)
    return target


def timed_operations(circuit: QuantumCircuit, target: Target) -> Iterator[Timed]:
    """From last to first, each as late as possible. Raises `KeyError` if one cannot run."""
    starts_before_end: dict[int, float] = defaultdict(float)
    next_pulses: dict[int, float] = {}
    for item in reversed(circuit.data):
        qubits = tuple(circuit.find_bit(qubit).index for qubit in item.qubits)
        costs = _FREE if item.name == "barrier" else target[item.name][qubits]
        end = max(starts_before_end[qubit] for qubit in qubits)
        waits = {q: end - next_pulses[q] for q in qubits if costs.duration and q in next_pulses}
        starts_before_end.update(dict.fromkeys(qubits, end + costs.duration))
        next_pulses.update(dict.fromkeys(qubits if costs.duration else (), end + costs.duration))
        yield Timed(item, costs.error, end + costs.duration, waits)


def result_of(circuit: QuantumCircuit, target: Target, seconds: float) -> Result:
    rates = [1 / (6 * each.t1) + 1 / (3 * each.t2) for each in target.qubit_properties]
    timed = list(timed_operations(circuit, target))
    in_gates = -sum(math.log1p(-each.error) for each in timed)
    in_waits = sum(rates[qubit] * wait for each in timed for qubit, wait in each.waits.items())
    duration = max(each.start_before_end for each in timed)
    return Result(circuit, in_gates + in_waits, in_gates, duration, seconds)


def with_qiskit(circuit: QuantumCircuit, target: Target, **methods: str) -> Result:
    manager = generate_preset_pass_manager(3, target=target, seed_transpiler=1, **methods)
    started = time.process_time()
    native = manager.run(circuit)
    return result_of(native, target, time.process_time() - started)


def with_qasmap(text: str, device: Device, target: Target) -> Result:
    started = time.process_time()
    mapped = map_circuit(text, device, objective="fidelity", basis="native", threads=1)
    seconds = time.process_time() - started
    result = result_of(read(mapped.qasm), target, seconds)
    assert math.isclose(math.exp(-result.error), mapped.estimated_success), "the formulas differ"
    return result


def measure(folder: Path) -> Iterator[Row]:
    texts = measured_circuits(folder)
    for chip in CHIPS:
        device = load_device(chip)
        target = target_of(device)
        for name, text in texts.items():
            theirs = with_qiskit(source := read(text), target)
            if theirs.error_without_idling < -math.log(LEAST_SUCCESS):
                row = Row(name, chip, source, target, theirs, with_qasmap(text, device, target))
                print(chip, name, f"{row.ratio:.3f}", flush=True)
                yield row


def summary(rows: Sequence[Row]) -> str:
    def line(label: str, some: Sequence[Row]) -> list[object]:
        ratios = [row.ratio for row in some]
        # Sums in another order differ in their last digits.
        lower, higher = sum(r < 1 - 1e-9 for r in ratios), sum(r > 1 + 1e-9 for r in ratios)
        shares = (f"{count / len(some):.1%}" for count in (lower, higher))
        seconds = (sum(getattr(row, who).seconds for row in some) for who in ("theirs", "ours"))
        return [
            label,
            len(some),
            f"{geometric_mean(ratios):.3f}",
            *shares,
            *map("{:.0f}".format, seconds),
        ]

    lines = [line(chip, [row for row in rows if row.chip == chip]) for chip in CHIPS]
    header = ["", "circuits", "error ratio", "lower on", "higher on", "Qiskit s", "our s"]
    ratios: dict[str, dict[str, str]] = {}
    for row in rows:
        ratios.setdefault(row.name, {})[row.chip] = f"{row.ours.error:.3f} / {row.theirs.error:.3f}"
    details = ([name, *(cells.get(chip, "") for chip in CHIPS)] for name, cells in ratios.items())
    parts = [
        table(header, [*lines, line("all", rows)]),
        f"One thread, CPU time; Qiskit {version('qiskit')}.\n",
        every_row(
            "fidelity", "Every row: our total error / Qiskit's", ["circuit", *CHIPS], details
        ),
    ]
    return "\n".join(parts)


def noisy_success(circuit: QuantumCircuit, target: Target, answer: str) -> float:
    """The share of shots that are right, if gates depolarize and idle qubits relax."""
    noise = NoiseModel()
    uses = {(item.name, tuple(circuit.find_bit(q).index for q in item.qubits)) for item in circuit}
    for name, qubits in uses:
        error, size = 0 if name == "barrier" else target[name][qubits].error, 2 ** len(qubits)
        if name == "measure":
            noise.add_readout_error(ReadoutError([[1 - error, error], [error, 1 - error]]), qubits)
        elif error:
            channel = depolarizing_error(error * size / (size - 1), len(qubits))
            noise.add_quantum_error(channel, name, qubits)
    relaxing = circuit.copy_empty_like()
    for item, _, _, waits in reversed(list(timed_operations(circuit, target))):
        # Aer would simulate every qubit that a barrier names.
        if item.name != "barrier":
            relaxing.append(item)
        for qubit, wait in waits.items():
            t1, t2 = target.qubit_properties[qubit].t1, target.qubit_properties[qubit].t2
            if wait > 1e-12:
                relaxing.append(thermal_relaxation_error(t1, min(t2, 2 * t1), wait), [qubit])
    simulator = AerSimulator(method="density_matrix", noise_model=noise, max_parallel_threads=1)
    counts = simulator.run(relaxing, shots=SHOTS, seed_simulator=1).result().get_counts()
    return counts.get(answer, 0) / SHOTS


def simulations(rows: Sequence[Row]) -> str:
    """The first small circuits that have one right answer, on each chip in turn."""
    lines: dict[str, list[str]] = {}
    for row in sorted(rows, key=lambda row: row.name):
        is_due = row.name not in lines and row.chip == CHIPS[len(lines) % len(CHIPS)]
        if is_due and len(lines) < SIMULATED and row.source.num_qubits <= MOST_SIMULATED_QUBITS:
            plain = transpile(row.source, basis_gates=["cx", "u"], optimization_level=0)
            answer, *others = AerSimulator().run(plain, seed_simulator=1).result().get_counts()
            if not others:
                both = (row.theirs, row.ours)
                chances = [math.exp(-each.error) for each in both]
                chances += [noisy_success(each.circuit, row.target, answer) for each in both]
                lines[row.name] = [row.name, row.chip, *(f"{chance:.1%}" for chance in chances)]
    header = ["circuit", "chip", "Qiskit's estimate", "ours", "Qiskit's in Aer", "ours in Aer"]
    return table(header, lines.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    os.environ["RAYON_NUM_THREADS"] = "1"
    rows = list(measure(parser.parse_args().folder))
    for name, section in (("fidelity", summary), ("fidelity-in-aer", simulations)):
        replace_section(PAGE, name, section(rows))


if __name__ == "__main__":
    main()
