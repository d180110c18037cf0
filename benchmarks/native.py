"""Compare native output with Qiskit's whole level-3 pipeline, and write it into docs/benchmarks.md.

    python -m benchmarks.native FOLDER [--suites revlib staq]

FOLDER holds suites.tsv, and the circuits and devices that it names.
"""

import argparse
import os
import time
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple
from unittest import mock

from qiskit import QuantumCircuit, qasm2

import qasmap
from benchmarks import peers_circuits, peers_tools
from benchmarks.page import PAGE, every_row, replace_section, table
from benchmarks.peers import inputs
from qasmap.driver import compilation
from qasmap_devices import Device, load_device

SUITES = {name: (name, 0) for name in ("revlib", "staq", "algorithms", "unseen")}
SUITES["unseen-O3"] = ("unseen", 3)
"""The circuits of each, and our level."""


class Result(NamedTuple):
    cz: int
    cz_depth: int
    depth: int
    seconds: float
    """From a circuit in memory to the native one."""
    file_seconds: float
    """From text to text."""


class Row(NamedTuple):
    circuit: str
    device: str
    ours: Result
    theirs: Result


def measure(name: str, text: str, spec: str, level: int = 0) -> Row:
    device = load_device(spec)
    return Row(name, device.name, _with_qasmap(text, device, level), _with_qiskit(text, device))


def _with_qasmap(text: str, device: Device, level: int) -> Result:
    make_plan, seconds = compilation.make_plan, []

    def timed(*arguments):
        started = time.process_time()
        plan = make_plan(*arguments)
        seconds.append(time.process_time() - started)
        return plan

    with mock.patch.object(compilation, "make_plan", timed):
        started = time.process_time()
        mapped = qasmap.map_circuit(
            text, device, basis=peers_tools.BASIS, optimize=level, threads=1
        )
        whole = time.process_time() - started
    return _result(peers_tools.read(mapped.qasm), sum(seconds), whole)


def _with_qiskit(text: str, device: Device) -> Result:
    manager = peers_tools.level_3(device, seed=1)
    started = time.process_time()
    circuit = peers_tools.read(text)
    read = time.process_time()
    native = manager.run(circuit)
    compiled = time.process_time()
    qasm2.dumps(native)
    return _result(native, compiled - read, time.process_time() - started)


def _result(native: QuantumCircuit, *seconds: float) -> Result:
    cz_depth = native.depth(lambda item: item.name == "cz")
    return Result(native.count_ops().get("cz", 0), cz_depth, native.depth(), *seconds)


def section(suites: dict[str, list[Row]]) -> str:
    header = ["suite", "rows", "CZ", "CZ depth", "depth", "time", "time, text to text"]
    header += ["rows with more CZ", "rows with more time"]
    parts = [table(header, (_summary(suite, rows) for suite, rows in suites.items()))]
    parts.append(f"One thread, CPU time; Qiskit {version('qiskit')}.\n")
    header = ["circuit", "device", "CZ", "Qiskit", "CZ depth", "Qiskit", "seconds", "Qiskit"]
    cells = ([suite, *_cells(row)] for suite, rows in suites.items() for row in rows)
    parts.append(every_row("native", "Every row", ["suite", *header], cells))
    return "\n".join(parts)


def _summary(suite: str, rows: Sequence[Row]) -> list[object]:
    ratios = [[a / b for a, b in zip(row.ours, row.theirs, strict=True)] for row in rows]
    means = (f"{geometric_mean(column):.2f}" for column in zip(*ratios, strict=True))
    more = sum(row.ours.cz > row.theirs.cz for row in rows)
    slower = sum(row.ours.seconds > row.theirs.seconds for row in rows)
    return [suite, len(rows), *means, more, slower]


def _cells(row: Row) -> list[object]:
    name, device, ours, theirs = row
    seconds = f"{ours.seconds:.3f}", f"{theirs.seconds:.3f}"
    return [name, device, ours.cz, theirs.cz, ours.cz_depth, theirs.cz_depth, *seconds]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=SUITES)
    arguments = parser.parse_args()
    # Qiskit reads this when it first starts its threads.
    os.environ["RAYON_NUM_THREADS"] = "1"
    # Keep imports and first calls out of everyone's times.
    measure("", qasm2.dumps(peers_circuits.random_pairs(5, 40)), "line:6")

    suites: dict[str, list[Row]] = {}
    for suite in arguments.suites:
        circuits, level = SUITES[suite]
        for each in inputs(arguments.folder, circuits):
            row = measure(*each, level)
            print(suite, *_cells(row), sep="\t", flush=True)
            if row.theirs.cz:
                suites.setdefault(suite, []).append(row)
    replace_section(PAGE, "native", section(suites))


if __name__ == "__main__":
    main()
