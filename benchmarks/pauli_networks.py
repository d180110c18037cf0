"""How -O3 scales on a generated UCCSD ansatz, as its rotations grow tenfold.

python -m benchmarks.pauli_networks [--qubits N] [--symbolic] [ROTATIONS ...]

Seconds are CPU time on one thread, from text to verified text. Each size runs in its own process.
"""

import argparse
import random
import resource
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import combinations, cycle, islice, pairwise, product

import qasmap
from benchmarks.page import table

TO_Z = {"X": ("h", "h"), "Y": ("rx(pi/2)", "rx(-pi/2)")}


def strings(qubits: int) -> Iterator[dict[int, str]]:
    """The double excitations that keep the spin, under the Jordan-Wigner encoding."""
    occupied, virtual = range(qubits // 2), range(qubits // 2, qubits)
    for (i, j), (a, b) in product(combinations(occupied, 2), combinations(virtual, 2)):
        if i % 2 + j % 2 == a % 2 + b % 2:
            between = dict.fromkeys([*range(i, j), *range(a, b)], "Z")
            for axes in product("XY", repeat=4):
                if axes.count("Y") % 2:
                    yield between | dict(zip((i, j, a, b), axes, strict=True))


def ansatz(qubits: int, rotations: int, is_symbolic: bool) -> str:
    generator = random.Random(0)
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{qubits}] q;"]
    lines += [f"input float t{k};" for k in range((rotations + 7) // 8 * is_symbolic)]
    for number, string in enumerate(islice(cycle(strings(qubits)), rotations)):
        angle = f"t{number // 8}/8" if is_symbolic else f"{generator.uniform(-1, 1):.6f}"
        ends = [(qubit, TO_Z[axis]) for qubit, axis in string.items() if axis != "Z"]
        ladder = [f"cx q[{a}], q[{b}];" for a, b in pairwise(sorted(string))]
        lines += [f"{into} q[{qubit}];" for qubit, (into, _) in ends]
        lines += [*ladder, f"rz({angle}) q[{max(string)}];", *reversed(ladder)]
        lines += [f"{back} q[{qubit}];" for qubit, (_, back) in ends]
    return "\n".join(lines) + "\n"


def measure(qubits: int, rotations: int, is_symbolic: bool, level: int) -> list[str]:
    text, started = ansatz(qubits, rotations, is_symbolic), time.process_time()
    result = qasmap.map_circuit(text, "ibm_fez", basis="cz,rz,sx,x", optimize=level, threads=1)
    seconds = time.process_time() - started
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    figures = rotations, level, result.two_qubit_gates, result.two_qubit_depth, megabytes
    return [*(f"{each:,}" for each in figures), f"{seconds:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rotations", type=int, nargs="*", default=[200, 2_000, 20_000])
    parser.add_argument("--qubits", type=int, default=14)
    parser.add_argument("--symbolic", action="store_true")
    options = parser.parse_args()
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        rows = [
            pool.submit(measure, options.qubits, rotations, options.symbolic, level).result()
            for rotations, level in product(options.rotations, (0, 3))
        ]
    print(table(["rotations", "-O", "CZ", "CZ depth", "MB", "seconds"], rows))


if __name__ == "__main__":
    main()
