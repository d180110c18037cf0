"""Total error under `--objective fidelity`, beside Qiskit's level 3 with the same calibration.

python -m benchmarks.fidelity FOLDER

FOLDER holds the circuits, as `circuits/SUITE/NAME.qasm`.
"""

import argparse
import math
import os
import time
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from qiskit import QuantumCircuit, generate_preset_pass_manager, transpile
from qiskit.circuit import Measure, Parameter, Reset
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate
from qiskit.transpiler import InstructionProperties, Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

from benchmarks.fidelity_circuits import measured_circuits
from benchmarks.page import PAGE, replace_section, table
from benchmarks.peers_tools import read
from qasmap import map_circuit
from qasmap_devices import Device, load_device

CHIPS = ("ibm_fez", "ibm_torino", "ibm_kingston")
LEAST_SUCCESS = 0.01
SIMULATED, MOST_SIMULATED_QUBITS, SHOTS = 10, 7, 100_000


class Result(NamedTuple):
    circuit: QuantumCircuit
    error: float
    seconds: float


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
    target = Target(num_qubits=device.qubits)
    for instruction, errors in (
        (CZGate(), {arc: device.coupler_error(*arc) for arc in arcs}),
        (SXGate(), pulses),
        (XGate(), pulses),
        (RZGate(Parameter("angle")), dict.fromkeys(pulses, 0.0)),
        (Reset(), dict.fromkeys(pulses, 0.0)),
        (Measure(), {(qubit,): device.readout_errors[qubit] for qubit in live}),
    ):
        properties = {qubits: InstructionProperties(error=e) for qubits, e in errors.items()}
        target.add_instruction(instruction, properties)
    return target


def total_error(circuit: QuantumCircuit, target: Target) -> float:
    """Minus the logarithm of the estimated success. Raises `KeyError` if it cannot run."""
    return -sum(
        math.log1p(-target[item.name][tuple(circuit.find_bit(q).index for q in item.qubits)].error)
        for item in circuit.data
        if item.name != "barrier"
    )


def with_qiskit(circuit: QuantumCircuit, target: Target) -> Result:
    manager = generate_preset_pass_manager(3, target=target, seed_transpiler=1)
    started = time.process_time()
    native = manager.run(circuit)
    seconds = time.process_time() - started
    return Result(native, total_error(native, target), seconds)


def with_qasmap(text: str, device: Device, target: Target) -> Result:
    started = time.process_time()
    mapped = map_circuit(text, device, objective="fidelity", basis="native", threads=1)
    seconds, native = time.process_time() - started, read(mapped.qasm)
    error = total_error(native, target)
    assert math.isclose(math.exp(-error), mapped.estimated_success), "the formulas differ"
    return Result(native, error, seconds)


def measure(folder: Path) -> Iterator[Row]:
    texts = measured_circuits(folder)
    for chip in CHIPS:
        device = load_device(chip)
        target = target_of(device)
        for name, text in texts.items():
            theirs = with_qiskit(source := read(text), target)
            if theirs.error < -math.log(LEAST_SUCCESS):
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
        "<details><summary>Every row: our total error / Qiskit's</summary>\n",
        table(["circuit", *CHIPS], details),
        "</details>\n",
    ]
    return "\n".join(parts)


def noisy_success(circuit: QuantumCircuit, target: Target, answer: str) -> float:
    """The share of shots that are right, where each gate depolarises at its error rate."""
    noise = NoiseModel()
    uses = {(item.name, tuple(circuit.find_bit(q).index for q in item.qubits)) for item in circuit}
    for name, qubits in uses:
        error, size = 0 if name == "barrier" else target[name][qubits].error, 2 ** len(qubits)
        if name == "measure":
            noise.add_readout_error(ReadoutError([[1 - error, error], [error, 1 - error]]), qubits)
        elif error:
            channel = depolarizing_error(error * size / (size - 1), len(qubits))
            noise.add_quantum_error(channel, name, qubits)
    simulator = AerSimulator(method="density_matrix", noise_model=noise, max_parallel_threads=1)
    counts = simulator.run(circuit, shots=SHOTS, seed_simulator=1).result().get_counts()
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
