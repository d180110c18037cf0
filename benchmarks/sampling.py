"""Shots of Clifford circuits beside Stim, and shots with noise beside Aer. One thread, CPU time.

python benchmarks/sampling.py [stabilizers] [noise] [--qubits 10,14,17,20] [--shots 1024]
"""

import argparse
import time
from functools import partial

import numpy as np
import stim
from qiskit import QuantumCircuit, qasm3
from qiskit_aer import AerSimulator
from qiskit_aer.noise import pauli_error
from threadpoolctl import threadpool_limits

import qasmap
from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.driver.simulation import Request, simulate_analysis
from qasmap.semantics import analyze
from qasmap.simulate.noise import noise_of
from qasmap.target import target_for
from qasmap_devices import load_device

DEVICE = load_device("ibm_fez")
PAULIS = {1: ["X", "Y", "Z"], 2: [b + a for a in "IXYZ" for b in "IXYZ"][1:]}


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def surface_code(distance=11, shots=100_000):
    code = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=distance, rounds=distance
    )
    analysis = analyze(code.to_qasm(open_qasm_version=2, skip_dets_and_obs=True))
    analysis.circuit  # noqa: B018

    print("| Run | Seconds |\n|---|--:|")
    for name, work in (
        ("Stim, packed bits", lambda: code.compile_sampler().sample(shots, bit_packed=True)),
        ("Stim, an array of shots", lambda: code.compile_sampler().sample(shots)),
        ("qasmap", lambda: simulate_analysis(analysis, Request(shots), Cancellation())),
    ):
        print(f"| {name} | {min(timed(work)[1] for _ in range(2)):.2f} |")


def ising_chain(qubits, steps=4):
    circuit = QuantumCircuit(qubits, qubits)
    for _ in range(steps):
        for first in (*range(0, qubits - 1, 2), *range(1, qubits - 1, 2)):
            circuit.rzz(0.7, first, first + 1)
        circuit.rx(0.3, range(qubits))
    circuit.measure(range(qubits), range(qubits))
    return qasm3.dumps(circuit)


def for_aer(circuit: Circuit):
    """The mapped circuit on its own qubits, with each of our model's errors written into it."""
    noise, used = noise_of(circuit, target_for(DEVICE)), sorted(set(circuit.qubits.tolist()))
    result = QuantumCircuit(len(used), circuit.bit_count)

    def add(qubits, probabilities):
        terms = [*zip(PAULIS[len(qubits)], probabilities, strict=True)]
        error = pauli_error([*terms, ("I" * len(qubits), 1 - sum(probabilities))])
        result.append(error, [*map(used.index, qubits)])

    last = []
    for row, (call, qubits, _) in enumerate(circuit):
        for channel in noise.before(row):
            add(*channel)
        if call.bits:
            add(qubits, (noise.readout_errors[row], 0, 0))
            last.append((used.index(qubits[0]), call.bits[0]))
        else:
            angles = (each.value for each in call.parameters)
            getattr(result, call.gate.name)(*angles, *map(used.index, qubits))
        for channel in noise.after(row):
            add(*channel)
    result.measure(*zip(*last, strict=True))
    return result


def largest_gap(ours, theirs, shots):
    """Between the frequencies of any bit's being 1, in standard errors."""
    a, b = (
        sum(count * np.array([*bits], int) for bits, count in counts.items()) / shots
        for counts in (ours, theirs)
    )
    return max(abs(a - b) / np.sqrt(((a * (1 - a) + b * (1 - b)) / shots).clip(1e-12)))


def noisy_chains(widths, shots):
    print("| Qubits | Gates | qasmap | Aer | Ratio | Largest gap |\n|--:|--:|--:|--:|--:|--:|")
    for width in widths:
        text = qasmap.map_circuit(ising_chain(width), DEVICE, basis="native", threads=1).qasm
        mapped = analyze(text)
        theirs, simulator = for_aer(mapped.circuit), AerSimulator(max_parallel_threads=1)
        result, ours = timed(
            partial(qasmap.simulate_circuit, text, shots=shots, noise=True, threads=1)
        )
        counts, aers = timed(partial(run_aer, simulator, theirs, shots))
        gap = largest_gap(result.noisy_counts, counts, shots)
        figures = f"{ours:.2f} | {aers:.2f} | {ours / aers:.2f}"
        print(
            f"| {width} | {len(mapped.circuit)} | {figures} | {gap:.1f} σ |",
            flush=True,
        )


def run_aer(simulator, circuit, shots):
    return simulator.run(circuit, shots=shots).result().get_counts()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["stabilizers", "noise"])
    parser.add_argument("--qubits", default="10,14,17")
    parser.add_argument("--shots", type=int, default=1024)
    arguments = parser.parse_args()
    with threadpool_limits(1):
        if "stabilizers" in arguments.parts:
            surface_code()
        if "noise" in arguments.parts:
            noisy_chains(map(int, arguments.qubits.split(",")), arguments.shots)
