"""Qiskit, tket and PyZX as optimisers, all counted in the gates of staq's paper."""

import math
import os
import resource
import time
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

# Qiskit reads this as it starts its threads.
os.environ["RAYON_NUM_THREADS"] = "1"

import pyzx
from pytket import OpType
from pytket.passes import AutoRebase, FullPeepholeOptimise
from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str
from qiskit import QuantumCircuit, transpile

from benchmarks.peers_tools import read

BASIS = ["u3", "cx", "h", "rx", "ry", "rz"]


class Counts(NamedTuple):
    gates: int
    t: int
    """Angles that are not whole quarter turns, so a `u3` can have three."""
    cx: int
    seconds: float


def counts_of(result: str | QuantumCircuit, seconds: float) -> Counts:
    circuit = read(result) if isinstance(result, str) else result
    circuit = circuit.decompose(["ccx", "cz", "swap"])
    t = 0
    for item in circuit.data:
        angles = [math.pi / 4] if item.name in ("t", "tdg") else list(map(float, item.params))
        if len(angles) == 3 and abs(math.sin(angles[0])) < 1e-6:
            # The two outer turns are about one axis.
            angles = [angles[1] + math.cos(angles[0]) * angles[2]]
        t += sum(abs(math.sin(2 * angle)) > 1e-6 for angle in angles)
    return Counts(circuit.size(), t, circuit.count_ops().get("cx", 0), seconds)


def with_qiskit(text: str) -> Counts:
    circuit = read(text)
    started = time.process_time()
    result = transpile(circuit, basis_gates=BASIS, optimization_level=3, seed_transpiler=1)
    return counts_of(result, time.process_time() - started)


def with_tket(text: str) -> Counts:
    circuit = circuit_from_qasm_str(text)
    started = time.process_time()
    FullPeepholeOptimise(allow_swaps=False).apply(circuit)
    AutoRebase({OpType.CX, OpType.U3}).apply(circuit)
    seconds = time.process_time() - started
    return counts_of(circuit_to_qasm_str(circuit), seconds)


def with_pyzx(text: str) -> Counts:
    """Phase teleportation, which keeps the circuit's shape, and then its peephole passes."""
    circuit = pyzx.Circuit.from_qasm(text).to_basic_gates()
    started = time.process_time()
    graph = pyzx.teleport_reduce(circuit.to_graph())
    result = pyzx.basic_optimization(
        pyzx.Circuit.from_graph(graph).to_basic_gates(), do_swaps=False
    )
    seconds = time.process_time() - started
    return counts_of(result.to_qasm(), seconds)


PEERS = {"Qiskit": with_qiskit, "tket": with_tket, "PyZX": with_pyzx}


def within_limit(run: Callable[[str], Counts], text: str, seconds: int) -> Counts | None:
    """In a process of its own, which the system ends when its CPU time is up."""
    limit = resource.RLIMIT_CPU, (seconds, seconds)
    with ProcessPoolExecutor(1, get_context("fork"), resource.setrlimit, limit) as pool:
        try:
            return pool.submit(run, text).result()
        except BrokenProcessPool:
            return None
