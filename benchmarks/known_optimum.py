"""Swaps as a multiple of the optimum, beside Qiskit's, on circuits where the optimum is known.

python -m benchmarks.known_optimum FOLDER

FOLDER holds the chips, as `devices/NAME.json`.
"""

import argparse
import random
import time
from itertools import product
from pathlib import Path
from statistics import geometric_mean

import networkx as nx

from benchmarks.page import PAGE, replace_section, table
from benchmarks.peers_tools import read, route_with_qiskit
from benchmarks.planted import Pair, planted_pairs
from qasmap import map_circuit
from qasmap_devices import Device, load_device

CHIPS = ("rigetti_aspen4", "google_sycamore", "ibm_rochester", "heavy_hex_156")
OPTIMA = (5, 10, 15, 20)
PADDINGS = (0.0, 0.3)
MAPPERS = ("normal", "best", "Qiskit")


def qasm(qubits: int, pairs: list[Pair]) -> str:
    gates = "".join(f"cx q[{a}], q[{b}];\n" for a, b in pairs)
    return f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{qubits}];\n{gates}'


def measure(mapper: str, text: str, device: Device, seed: int) -> tuple[int, float]:
    """Swaps and CPU seconds. Ours include reading, writing and verifying the file."""
    if mapper == "Qiskit":
        routed = route_with_qiskit(read(text), device, seed)
        return routed.swaps, routed.seconds
    started = time.process_time()
    mapped = map_circuit(text, device, effort=mapper, keep_order=True, threads=1)
    return mapped.swaps, time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    rng = random.Random(arguments.seed)
    rows = []
    for name in CHIPS:
        device = load_device(arguments.folder / "devices" / f"{name}.json")
        chip = nx.Graph(device.live_edges)
        circuits = [
            (optimum, qasm(device.qubits, planted_pairs(chip, optimum, padding, rng)))
            for optimum, padding in product(OPTIMA, PADDINGS)
        ]
        cells = [name]
        for mapper in MAPPERS:
            runs = [
                (best, *measure(mapper, text, device, arguments.seed)) for best, text in circuits
            ]
            multiples = [swaps / best for best, swaps, _ in runs]
            seconds = sum(seconds for *_, seconds in runs)
            cells += [
                f"{geometric_mean(multiples):.2f}x",
                f"{max(multiples):.2f}x",
                f"{seconds:.1f}",
            ]
        rows.append(cells)
    titles = [title for mapper in MAPPERS for title in (mapper, "worst", "seconds")]
    section = table(["chip", *titles], rows)
    print(section, end="")
    replace_section(PAGE, "known-optimum", section)


if __name__ == "__main__":
    main()
