"""Compile whole workloads to CZ at -O3, beside Qiskit's level 3 and the strongest other rivals.

python -m benchmarks.workloads FOLDER [SUITE or part of a circuit's name ...]

FOLDER has workloads.tsv, whose rows name a suite, a circuit and a device, and record one run of
Qiskit and one of the first release. Seconds are CPU time on one thread: qasmap's from text to
verified text, and the others' from a circuit in memory. A whole run, with --rivals and no rows
chosen, also measures the scaling and writes its section of docs/benchmarks.md.
"""

import argparse
import csv
import logging
import os
import time
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import qasmap
from benchmarks.page import PAGE, every_row, replace_section, table
from benchmarks.workloads_scaling import scaling_table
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
    rivals: dict[str, Figures | str]
    """Each other rival's figures, or why it has none."""
    without_level: Figures | None

    def best_rival(self, column: int) -> float:
        finished = (each for each in self.rivals.values() if isinstance(each, Figures))
        return min(each[column] for each in (self.qiskit, *finished))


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


def measure(workload: Workload, level: int, is_recorded: bool, rivals_limit: int) -> Result:
    """With a `rivals_limit` in seconds, also the other rivals and qasmap without -O."""
    # Qiskit takes the qubits that it borrows to be 0, and borrows only declared ones.
    preserve, idle = ("state", 4) if workload.suite == "controls" else ("unitary", 0)
    text, device = workload.path.read_text(encoding="utf-8"), workload.device
    ours = with_qasmap(text, device, level, preserve)
    if is_recorded and not rivals_limit:
        return Result(workload, ours, workload.recorded_qiskit, {}, None)
    from benchmarks.workloads_rivals import SYNTHESES, with_qiskit, with_synthesis

    qiskit = workload.recorded_qiskit if is_recorded else Figures(*with_qiskit(text, device, idle))
    rivals: dict[str, Figures | str] = {}
    for name in SYNTHESES if rivals_limit else ():
        found = with_synthesis(name, text, device, rivals_limit)
        rivals[name] = found if isinstance(found, str) else Figures(*found)
    plain = with_qasmap(text, device, 0, preserve) if rivals_limit else None
    return Result(workload, ours, qiskit, rivals, plain)


def _suite_row(suite: str, results: Sequence[Result]) -> list[object]:
    row: list[object] = [suite, len(results)]
    for column, goal in enumerate(GOALS[suite]):
        ours = geometric_mean(max(1, each.ours[column]) for each in results)
        qiskit = geometric_mean(each.qiskit[column] for each in results)
        best = geometric_mean(each.best_rival(column) for each in results)
        row += [f"{ours / qiskit:.2f}", f"{goal:.2f}"]
        row += [f"{ours / best:.2f}"] if results[0].rivals else []
    row.append(f"{sum(each.ours.seconds for each in results):.1f}")
    return [*row, f"{sum(each.qiskit.seconds for each in results):.1f}"]


def summary(results: Sequence[Result]) -> str:
    suites = {suite: [each for each in results if each.workload.suite == suite] for suite in GOALS}
    rows = [_suite_row(suite, chosen) for suite, chosen in suites.items() if chosen]
    beside = ["goal", "of the best rival"] if results[0].rivals else ["goal"]
    header = ["suite", "rows", "CZ", *beside, "CZ depth", *beside, "seconds", "Qiskit's seconds"]
    ours = sum(each.ours.seconds for each in results)
    theirs = sum(each.qiskit.seconds for each in results)
    sentences = [
        f"In all, qasmap took {ours:.0f} s, or {ours / theirs:.2f}x Qiskit's {theirs:.0f} s."
    ]
    if plain := sum(each.without_level.seconds for each in results if each.without_level):
        sentences.append(f"Without `-O` it took {plain:.0f} s, or {plain / theirs:.2f}x.")
    for name in results[0].rivals:
        late = sum(str(each.rivals[name]).startswith("over") for each in results)
        sentences += [f"{name} ran out of time on {late} of the rows."] if late else []
    worse = [
        f"{name_of(workload)} ({figures.cz:,} / {figures.depth:,}, "
        f"was {workload.first_release.cz:,} / {workload.first_release.depth:,})"
        for workload, figures, *_ in results
        if figures.cz > workload.first_release.cz or figures.depth > workload.first_release.depth
    ]
    sentences.append(
        f"Rows with more CZ or more depth than the first release: {'; '.join(worse) or 'none'}."
    )
    return f"{table(header, rows)}\n{' '.join(sentences)}\n"


def name_of(workload: Workload) -> str:
    return f"{workload.path.stem} on {workload.device.name}"


def write_section(results: Sequence[Result]) -> None:
    header = ["suite", "circuit", "qasmap -O3", "no -O", f"Qiskit {version('qiskit')}"]
    header += [*results[0].rivals]
    rows = (
        [workload.suite, name_of(workload), ours, plain, qiskit, *rivals.values()]
        for workload, ours, qiskit, rivals, plain in results
    )
    link = every_row("workloads", "Every workload, as CZ / CZ depth / CPU time", header, rows)
    replace_section(PAGE, "workloads", f"{summary(results)}\n{link}")
    replace_section(PAGE, "workloads-scaling", scaling_table())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("wanted", nargs="*", help="suites, or parts of circuits' names")
    parser.add_argument("-O", type=int, default=3, dest="level")
    parser.add_argument("--recorded", action="store_true", help="take Qiskit's recorded figures")
    parser.add_argument("--explain", action="store_true", help="show what each candidate gives")
    parser.add_argument("--rivals", action="store_true", help="also run tket and other syntheses")
    parser.add_argument("--limit", type=int, default=15, help="CPU seconds for each of those")
    arguments = parser.parse_intermixed_args()
    # Qiskit reads this when it first starts its threads.
    os.environ["RAYON_NUM_THREADS"] = "1"
    # Keep imports and first calls out of the times.
    warm_up = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; ccx q[0], q[1], q[2];'
    with_qasmap(warm_up, load_device("line:3"), arguments.level)
    if arguments.explain:
        logging.basicConfig(format="    %(message)s")
        logging.getLogger("qasmap.competition").setLevel(logging.DEBUG)

    results, limit = [], arguments.limit if arguments.rivals else 0
    for workload in read_workloads(arguments.folder, arguments.wanted):
        results.append(result := measure(workload, arguments.level, arguments.recorded, limit))
        others = {"Qiskit": result.qiskit, "first release": workload.first_release, **result.rivals}
        figures = (f"{name} {each}" for name, each in others.items() if each)
        print(f"{name_of(workload)}: {result.ours}", *figures, sep="; ", flush=True)
    if not results:
        parser.error("no row has such a suite or circuit")
    print(summary(results))
    if arguments.recorded:
        print("Recorded seconds are another machine's: compare times only without --recorded.")
    elif arguments.rivals and not arguments.wanted and arguments.level == 3:
        write_section(results)


if __name__ == "__main__":
    main()
