"""Compare multi-controlled gates with Qiskit's level 3, and write it into docs/benchmarks.md.

python -m benchmarks.controls
"""

import os
import time
from collections.abc import Iterator
from importlib.metadata import version

from qiskit import QuantumRegister, qasm3

import qasmap
from benchmarks import peers_tools
from benchmarks.page import PAGE, replace_section, table
from qasmap_devices import load_device

Figures = tuple[int, int, float]
"""CZ, CZ depth and CPU seconds."""


def _controlled(gate: str, count: int) -> str:
    return f"ctrl({count}) @ {gate} {', '.join(f'q[{qubit}]' for qubit in range(count + 1))};\n"


def circuits() -> Iterator[tuple[str, int, str, str]]:
    """The name, width, gates and device of each."""
    for count in 5, 10, 20:
        yield f"NOT, {count} controls", count + 1, _controlled("x", count), "heavy_hex_156"
    yield "increment", 12, "".join(_controlled("x", k) for k in range(11, 0, -1)), "heavy_hex_156"
    oracle = f"x q[1];\n{_controlled('z', 11)}x q[1];\n"
    diffusion = f"h q;\nx q;\n{_controlled('z', 11)}x q;\nh q;\n"
    yield "Grover, 3 rounds", 12, (oracle + diffusion) * 3, "google_willow"


def _with_qasmap(text: str, device: str, preserve: str) -> Figures:
    started = time.process_time()
    mapped = qasmap.map_circuit(text, device, basis=peers_tools.BASIS, preserve=preserve, threads=1)
    return mapped.two_qubit_gates, mapped.two_qubit_depth, time.process_time() - started


def _with_qiskit(text: str, device: str, idle: int) -> Figures:
    circuit, manager = qasm3.loads(text), peers_tools.level_3(load_device(device), seed=1)
    circuit.add_register(QuantumRegister(idle, "idle"))
    started = time.process_time()
    native = manager.run(circuit)
    seconds = time.process_time() - started
    return native.count_ops()["cz"], native.depth(lambda item: item.name == "cz"), seconds


def main() -> None:
    # Qiskit reads this when it first starts its threads.
    os.environ["RAYON_NUM_THREADS"] = "1"
    rows = []
    for name, width, gates, device in circuits():
        text = f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{width}] q;\nh q;\n{gates}'
        # Keep imports and first calls out of everyone's times.
        warm_up = text.replace(gates, "ccx q[0], q[1], q[2];")
        _with_qasmap(warm_up, device, "state")
        _with_qiskit(warm_up, device, 1)
        results = [_with_qasmap(text, device, preserve) for preserve in ("unitary", "state")]
        results.append(min(_with_qiskit(text, device, idle) for idle in (1, 4, width)))
        rows.append([name, device, *(f"{cz} / {depth} / {s:.2f} s" for cz, depth, s in results)])
        print(*rows[-1], sep="\t", flush=True)
    header = ["circuit", "device", "default", "`--preserve state`", f"Qiskit {version('qiskit')}"]
    replace_section(PAGE, "controls", table(header, rows))


if __name__ == "__main__":
    main()
