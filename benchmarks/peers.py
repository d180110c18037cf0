"""Compare the mapper with Qiskit and tket, and write the results into docs/benchmarks.md.

    python -m benchmarks.peers FOLDER [--suites revlib queko] [--threads 2]

FOLDER holds suites.tsv, the circuits and devices that it names, and judge.py.
"""

import argparse
import csv
import os
import runpy
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

from qiskit import qasm2

import qasmap
from benchmarks import peers_circuits, peers_report, peers_scaling, peers_tools
from benchmarks.page import PAGE, replace_section
from benchmarks.peers_report import Result, Row
from qasmap_devices import Device, load_device

SUITES = ("sipf", "queko", "revlib", "staq", "algorithms", "unseen", "scaling")
OURS = {
    "fast": {"effort": "fast"},
    "normal": {"effort": "normal"},
    "best": {"effort": "best"},
    "keep-order": {"effort": "normal", "keep_order": True},
}
SHORT_SECONDS = 0.02
OPTIMISED = ("normal", "keep-order")


class Input(NamedTuple):
    name: str
    text: str
    device: str


def inputs(folder: Path, suite: str) -> Iterator[Input]:
    if suite == "unseen":
        yield from (Input(*row) for row in peers_circuits.unseen_rows())
        return
    with (folder / "suites.tsv").open() as table:
        for row in csv.DictReader(table, delimiter="\t"):
            if row["suite"] == suite:
                path, device = folder / row["circuit"], row["device"]
                spec = device if ":" in device else str(folder / device)
                yield Input(path.stem, path.read_text(encoding="utf-8"), spec)


@dataclass(frozen=True)
class Bench:
    folder: Path
    threads: int
    seeds: int

    def warm_up(self) -> None:
        """Keep imports and first calls out of everyone's times."""
        self.measure(Input("", qasm2.dumps(peers_circuits.random_pairs(10, 60)), "line:10"))

    def measure(self, row: Input) -> Row:
        # CPU time is hardly disturbed by other work on the machine, but adds up over threads.
        clock = time.process_time if self.threads == 1 else time.perf_counter
        device, circuit = load_device(row.device), peers_tools.read(row.text)
        seeds = range(1, self.seeds + 1)
        runs = [peers_tools.route_with_qiskit(circuit, device, seed, clock) for seed in seeds]
        median = sorted(runs, key=lambda run: run.swaps)[len(runs) // 2]
        seconds = statistics.median(run.seconds for run in runs)
        results = {
            "Qiskit": Result(median.swaps, seconds, *peers_tools.after_optimiser(median.circuit)),
            "tket": Result(*peers_tools.route_with_tket(circuit, device, clock)[:2]),
        }
        for label, options in OURS.items():
            mapped, seconds = self._map(row.text, device, options, clock)
            swaps = self._judged_swaps(row.text, device, mapped)
            figures = (None, None)
            if label in OPTIMISED:
                figures = peers_tools.after_optimiser(peers_tools.read(mapped.qasm))
            results[label] = Result(swaps, seconds, *figures, mapped.optimal)
        return Row(row.name, device.name, results)

    def _map(
        self, text: str, device: Device, options: dict[str, Any], clock: peers_tools.Clock
    ) -> tuple[qasmap.MapResult, float]:
        """A run so short that cold caches would decide it is timed as often as Qiskit's."""
        # The report times placement and routing alone.
        with mock.patch("time.perf_counter", clock):
            run = partial(qasmap.map_circuit, text, device, threads=self.threads, **options)
            runs = [run()]
            while len(runs) < self.seeds and runs[0].seconds < SHORT_SECONDS:
                runs.append(run())
        return runs[0], statistics.median(each.seconds for each in runs)

    def _judged_swaps(self, text: str, device: Device, mapped: qasmap.MapResult) -> int:
        """`map_circuit` has verified the result. The judge raises if it disagrees."""
        judge = runpy.run_path(str(self.folder / "judge.py"))["judge"]
        layouts = {"initial_layout": mapped.initial_layout, "final_layout": mapped.final_layout}
        files = {"source.qasm": text, "mapped.qasm": mapped.qasm, "device.json": device.to_json()}
        with tempfile.TemporaryDirectory() as scratch:
            for name, content in files.items():
                Path(scratch, name).write_text(content, encoding="utf-8")
            return round(judge(*(Path(scratch, name) for name in files), layouts)[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=SUITES)
    parser.add_argument("--threads", type=int, default=1, help="for qasmap and Qiskit alike")
    parser.add_argument("--seeds", type=int, default=3, help="Qiskit gets the median of so many")
    parser.add_argument("--jobs", type=int, default=1, help="rows to measure at once")
    arguments = parser.parse_args()
    os.environ["RAYON_NUM_THREADS"] = str(arguments.threads)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"

    bench = Bench(arguments.folder, arguments.threads, arguments.seeds)
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn"), bench.warm_up) as pool:
        for suite in arguments.suites:
            if suite == "scaling":
                section = peers_scaling.section()
            else:
                rows = []
                for row in pool.map(bench.measure, inputs(arguments.folder, suite)):
                    print(*peers_report.cells(row), sep="\t", flush=True)
                    rows.append(row)
                section = peers_report.suite_section(
                    suite, rows, PAGE, arguments.threads, arguments.seeds
                )
            print(section, flush=True)
            replace_section(PAGE, f"peers-{suite}", section)


if __name__ == "__main__":
    main()
