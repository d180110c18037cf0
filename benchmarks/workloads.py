"""Compile whole workloads to CZ at -O3, beside Qiskit's level 3.

python -m benchmarks.workloads FOLDER [SUITE or part of a circuit's name ...]

FOLDER has workloads.tsv, whose rows name a suite, a circuit and a device, and record one run of
Qiskit and one of the first release. Seconds are CPU time on one thread: qasmap's from text to
verified text, and the others' from a circuit in memory.
"""

import argparse
import csv
import logging
import os
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import qasmap
from benchmarks.page import table
from qasmap_devices import Device, load_device

BASIS = "cz,rz,sx,x"
GOALS = {
    "uccsd": (0.30, 0.30),
    "molecules": (0.45, 0.45),
    "lattices": (0.55, 0.35),
    "optimisation": (0.50, 0.30),
    "dense": (0.60, 0.45),
    "clifford": (0.11, 0.15),
    "controls": (0.70, 1.0),
    "arithmetic": (0.50, 0.50),
}
"""CZ and CZ depth, as shares of Qiskit's."""


class Figures(NamedTuple):
    cz: int
    depth: int
    seconds: float

    def __str__(self) -> str:
        return f"{self.cz:,} / {self.depth:,} / {self.seconds:.2f} s"


class Workload(NamedTuple):
    suite: str
    path: Path
    device: Device
    recorded_qiskit: Figures
    first_release: Figures


class Result(NamedTuple):
    workload: Workload
    ours: Figures
    qiskit: Figures


def read_workloads(folder: Path, wanted: Sequence[str]) -> list[Workload]:
    def figures(row: dict[str, str], prefix: str) -> Figures:
        cz, depth, seconds = (row[prefix + name] for name in Figures._fields)
        return Figures(int(cz), int(depth), float(seconds))

    def is_wanted(row: dict[str, str]) -> bool:
        name = Path(row["circuit"]).stem
        return any(each == row["suite"] or (each not in GOALS and each in name) for each in wanted)

    with (folder / "workloads.tsv").open(encoding="utf-8") as file:
        return [
            Workload(
                row["suite"],
                folder / row["circuit"],
                load_device(row["device"], folder),
                figures(row, "qiskit_"),
                figures(row, ""),
            )
            for row in csv.DictReader(file, delimiter="\t")
            if not wanted or is_wanted(row)
        ]


def with_qasmap(text: str, device: Device, level: int, preserve: str = "unitary") -> Figures:
    started = time.process_time()
    mapped = qasmap.map_circuit(
        text, device, basis=BASIS, optimize=level, preserve=preserve, threads=1
    )
    return Figures(mapped.two_qubit_gates, mapped.two_qubit_depth, time.process_time() - started)


def measure(workload: Workload, level: int, is_recorded: bool) -> Result:
    # Qiskit takes the qubits that it borrows to be 0, and borrows only declared ones.
    preserve, idle = ("state", 4) if workload.suite == "controls" else ("unitary", 0)
    text = workload.path.read_text(encoding="utf-8")
    ours = with_qasmap(text, workload.device, level, preserve)
    if is_recorded:
        return Result(workload, ours, workload.recorded_qiskit)
    from benchmarks.workloads_rivals import with_qiskit

    return Result(workload, ours, Figures(*with_qiskit(text, workload.device, idle)))


def summary(results: Sequence[Result]) -> str:
    rows = []
    for suite, goals in GOALS.items():
        if chosen := [each for each in results if each.workload.suite == suite]:
            shares = [
                geometric_mean(max(1, each.ours[k]) / each.qiskit[k] for each in chosen)
                for k in (0, 1)
            ]
            seconds = (sum(each[k].seconds for each in chosen) for k in (1, 2))
            figures = (shares[0], goals[0], shares[1], goals[1], *seconds)
            rows.append([suite, len(chosen), *(f"{each:.2f}" for each in figures)])
    header = ["suite", "rows", "CZ", "goal", "CZ depth", "goal", "seconds", "Qiskit's seconds"]
    ours, theirs = (sum(each[k].seconds for each in results) for k in (1, 2))
    worse = [
        f"{workload.path.stem} on {workload.device.name} ({figures.cz:,} / {figures.depth:,}, "
        f"was {workload.first_release.cz:,} / {workload.first_release.depth:,})"
        for workload, figures, _ in results
        if figures.cz > workload.first_release.cz or figures.depth > workload.first_release.depth
    ]
    return (
        f"{table(header, rows)}\n"
        f"In all, qasmap took {ours:.0f} s, which is {ours / theirs:.2f}x Qiskit's {theirs:.0f} s. "
        f"Rows with more CZ or more depth than the first release: {'; '.join(worse) or 'none'}.\n"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("wanted", nargs="*", help="suites, or parts of circuits' names")
    parser.add_argument("-O", type=int, default=3, dest="level")
    parser.add_argument("--recorded", action="store_true", help="take Qiskit's recorded figures")
    parser.add_argument("--explain", action="store_true", help="show what each candidate gives")
    arguments = parser.parse_intermixed_args()
    # Qiskit reads this when it first starts its threads.
    os.environ["RAYON_NUM_THREADS"] = "1"
    # Keep imports and first calls out of the times.
    warm_up = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; ccx q[0], q[1], q[2];'
    with_qasmap(warm_up, load_device("line:3"), arguments.level)
    if arguments.explain:
        logging.basicConfig(format="    %(message)s")
        logging.getLogger("qasmap.competition").setLevel(logging.DEBUG)

    results = []
    for workload in read_workloads(arguments.folder, arguments.wanted):
        results.append(result := measure(workload, arguments.level, arguments.recorded))
        print(
            f"{workload.path.stem} on {workload.device.name}: {result.ours}",
            f"Qiskit {result.qiskit}",
            f"first release {workload.first_release}",
            sep="; ",
            flush=True,
        )
    print(summary(results))
    if arguments.recorded:
        print("Recorded seconds are another machine's: compare times only without --recorded.")


if __name__ == "__main__":
    main()
