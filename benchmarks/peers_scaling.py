"""How the mapper's time and memory grow with the circuit, each size in a process of its own."""

import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from qiskit import qasm2

import qasmap
from benchmarks.page import table
from benchmarks.peers_circuits import random_pairs
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions
from qasmap.mapping import find_mapping
from qasmap.semantics import analyze
from qasmap.target import target_for
from qasmap_devices import load_device

# A device, the circuit's qubits, how far apart a gate's qubits are numbered, and the sizes.
_SERIES = (
    ("ibm_tokyo", 16, 3, (10_000, 100_000, 1_000_000)),
    ("grid:32x32", 1000, 8, (10_000, 100_000)),
)


def section() -> str:
    header = ["device", "qubits", "gates", "swaps", "mapper s", "mapper MB", "whole command s"]
    cases = [(*series[:3], gates) for series in _SERIES for gates in series[3]]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        return table(header, pool.map(_measure, *zip(*cases, strict=True)))


def _measure(spec: str, qubits: int, reach: int, gates: int) -> list[str]:
    text, device = qasm2.dumps(random_pairs(qubits, gates, reach)), load_device(spec)
    started = time.process_time()
    mapped = qasmap.map_circuit(text, device, threads=1)
    whole = time.process_time() - started

    circuit = analyze(text).circuit
    tracemalloc.start()
    started = time.process_time()
    find_mapping(circuit, target_for(device), MapOptions(threads=1), Cancellation())
    seconds, megabytes = time.process_time() - started, tracemalloc.get_traced_memory()[1] / 1e6
    counts = (f"{count:,}" for count in (qubits, gates, mapped.swaps + mapped.bridges))
    return [spec, *counts, f"{seconds:.2f}", f"{megabytes:.0f}", f"{whole:.1f}"]
