"""Shots of Clifford circuits beside Stim, and shots with noise beside Aer. One thread, CPU time.

python -m benchmarks.sampling [stabilizers] [noise] [agreement]
"""

import argparse
import time
from functools import cache, partial

import numpy as np
import stim
from qiskit import QuantumCircuit, qasm3
from qiskit_aer import AerSimulator
from qiskit_aer.noise import pauli_error
from threadpoolctl import threadpool_limits

import qasmap
from benchmarks.page import PAGE, replace_section, table
from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.driver.simulation import Request, simulate_analysis
from qasmap.semantics import analyze
from qasmap.simulate.noise import noise_of
from qasmap.target import target_for
from qasmap_devices import load_device

DEVICE = load_device("ibm_fez")
PAULIS = {1: ["X", "Y", "Z"], 2: [b + a for a in "IXYZ" for b in "IXYZ"][1:]}
# By the number of qubits
TIMED_SHOTS = {10: 1024, 13: 1024, 16: 64, 20: 8}
JUDGED_SHOTS = {10: 4096, 13: 2048, 16: 1024, 20: 384}
REFERENCE_SHOTS = 2048


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def stabilizers(distance=11, shots=100_000):
    code = stim.Circuit.generated(
        "surface_code:rotated_memory_z", distance=distance, rounds=distance
    )
    analysis = analyze(code.to_qasm(open_qasm_version=2, skip_dets_and_obs=True))
    analysis.circuit  # noqa: B018
    runs = {
        "Stim, packed bits": lambda: code.compile_sampler().sample(shots, bit_packed=True),
        "Stim, an array of shots": lambda: code.compile_sampler().sample(shots),
        "qasmap": lambda: simulate_analysis(analysis, Request(shots, threads=1), Cancellation()),
    }
    rows = ((name, f"{min(timed(run)[1] for _ in range(3)):.2f}") for name, run in runs.items())
    return table(["Run", "Seconds"], rows)


@cache
def ising_echo(qubits, steps=2):
    """Trotter steps of a chain and then their inverse, in native gates. Ideally, every bit is 0."""
    forwards = QuantumCircuit(qubits)
    for _ in range(steps):
        forwards.rx(0.9, range(qubits))
        for first in (*range(0, qubits - 1, 2), *range(1, qubits - 1, 2)):
            forwards.rzz(0.7, first, first + 1)
    circuit = QuantumCircuit(qubits, qubits).compose(forwards)
    circuit.barrier()
    circuit.compose(forwards.inverse(), inplace=True)
    circuit.measure(range(qubits), range(qubits))
    return qasmap.map_circuit(qasm3.dumps(circuit), DEVICE, basis="native", threads=1).qasm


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
        elif call.gate.name != "barrier":
            angles = (each.value for each in call.parameters)
            getattr(result, call.gate.name)(*angles, *map(used.index, qubits))
        for channel in noise.after(row):
            add(*channel)
    result.measure(*zip(*last, strict=True))
    return result


def our_counts(text, shots):
    return qasmap.simulate_circuit(text, shots=shots, noise=True, threads=1).noisy_counts


def aer_counts(circuit, shots, **options):
    simulator = AerSimulator(max_parallel_threads=1, seed_simulator=0, **options)
    return simulator.run(circuit, shots=shots).result().get_counts()


def noise():
    rows = []
    for width, shots in TIMED_SHOTS.items():
        mapped = analyze(text := ising_echo(width)).circuit
        _, ours = timed(partial(our_counts, text, shots))
        _, theirs = timed(partial(aer_counts, for_aer(mapped), shots))
        figures = (f"{each:.2f}" for each in (ours, theirs, ours / theirs))
        rows.append((width, f"{len(mapped):,}", f"{shots:,}", *figures))
    return table(["Qubits", "Gates", "Shots", "qasmap", "Aer", "Ratio"], rows)


def bits_of(counts):
    """A row for each shot."""
    return np.array([[*bits] for bits in counts], int).repeat([*counts.values()], axis=0)


def gaps(ours, theirs):
    """Between the means of each column, in standard errors if both have one distribution."""
    variances = np.concatenate([ours, theirs]).var(axis=0) * (1 / len(ours) + 1 / len(theirs))
    return (ours.mean(axis=0) - theirs.mean(axis=0)) / np.sqrt(variances)


def agreement():
    rows = []
    for width, shots in JUDGED_SHOTS.items():
        circuit = for_aer(analyze(text := ising_echo(width)).circuit)
        reference = aer_counts(circuit, REFERENCE_SHOTS, method="matrix_product_state")
        samples = bits_of(our_counts(text, shots)), bits_of(reference)
        ones = [each.sum(axis=1) for each in samples]
        each_gap = gaps(*(np.hstack([each, each[:, 1:] ^ each[:, :-1]]) for each in samples))
        means = (f"{each.mean():.2f} ± {each.std() / len(each) ** 0.5:.2f}" for each in ones)
        spread = f"{np.sqrt(np.mean(each_gap**2)):.2f}", f"{abs(each_gap).max():.1f}"
        rows.append((width, f"{shots:,}", *means, len(each_gap), *spread))
    header = ["Qubits", "Our shots", "Ones in a shot", "In Aer's"]
    return table([*header, "Bits and parities", "Root mean square gap", "Largest gap"], rows)


PARTS = {each.__name__: each for each in (stabilizers, noise, agreement)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*PARTS])
    with threadpool_limits(1):
        for name in parser.parse_args().parts:
            print(text := PARTS[name](), flush=True)
            replace_section(PAGE, f"sampling-{name}", text)
