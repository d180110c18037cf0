"""Compare the mapper with Qiskit and tket, and write the results into docs/benchmarks.md.

    python -m benchmarks.peers ../shared [--suites revlib queko] [--threads 2]

The folder holds suites.tsv, the circuits and devices that it names, and judge.py.
"""

import argparse
import csv
import os
import runpy
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

from qiskit import qasm2

import qasmap
from benchmarks import peers_circuits, peers_report, peers_scaling, peers_tools
from benchmarks.peers_report import Result, Row
from qasmap_devices import load_device

SUITES = ("sipf", "queko", "revlib", "algorithms", "unseen", "scaling")
QISKIT_SEEDS = (1, 2, 3)
OURS = {
    "fast": {"effort": "fast"},
    "normal": {"effort": "normal"},
    "best": {"effort": "best"},
    "keep-order": {"effort": "normal", "keep_order": True},
}
OPTIMISED = ("normal", "keep-order")


class Bench:
    """With one thread the clock is CPU time, which other work on the machine hardly disturbs."""

    def __init__(self, folder: Path, threads: int, scratch: Path) -> None:
        self.folder, self.threads, self.scratch = folder, threads, scratch
        self.clock = time.process_time if threads == 1 else time.perf_counter
        self.judge = runpy.run_path(str(folder / "judge.py"))["judge"]

    def inputs(self, suite: str) -> Iterator[tuple[str, str, str]]:
        """The name, text and device of each row."""
        if suite == "unseen":
            yield from peers_circuits.unseen_rows()
            return
        with (self.folder / "suites.tsv").open() as table:
            for row in csv.DictReader(table, delimiter="\t"):
                if row["suite"] == suite:
                    path, device = self.folder / row["circuit"], row["device"]
                    spec = device if ":" in device else str(self.folder / device)
                    yield path.stem, path.read_text(encoding="utf-8"), spec

    def warm_up(self) -> None:
        """Keep imports and first calls out of everyone's times."""
        self.measure("", qasm2.dumps(peers_circuits.random_pairs(5, 40)), "line:6")

    def measure(self, name: str, text: str, spec: str) -> Row:
        device, circuit = load_device(spec), peers_tools.read(text)
        (self.scratch / "device.json").write_text(device.to_json(), encoding="utf-8")
        (self.scratch / "source.qasm").write_text(text, encoding="utf-8")
        runs = [peers_tools.route_with_qiskit(circuit, device, s, self.clock) for s in QISKIT_SEEDS]
        median = sorted(runs, key=lambda run: run.swaps)[len(runs) // 2]
        seconds = statistics.median(run.seconds for run in runs)
        results = {
            "Qiskit": Result(median.swaps, seconds, *peers_tools.after_optimiser(median.circuit)),
            "tket": Result(*peers_tools.route_with_tket(circuit, device, self.clock)[:2]),
        }
        for label, options in OURS.items():
            # The report times placement and routing alone.
            with mock.patch("time.perf_counter", self.clock):
                mapped = qasmap.map_circuit(text, device, threads=self.threads, **options)
            result = Result(self._judged_swaps(mapped), mapped.seconds, optimal=mapped.optimal)
            if label in OPTIMISED:
                cz, depth = peers_tools.after_optimiser(peers_tools.read(mapped.qasm))
                result = result._replace(cz=cz, cz_depth=depth)
            results[label] = result
        return Row(name, device.name, results)

    def _judged_swaps(self, mapped: qasmap.MapResult) -> int:
        """`map_circuit` has verified the result. The judge raises if it disagrees."""
        source, result, device = (
            self.scratch / name for name in ("source.qasm", "mapped.qasm", "device.json")
        )
        result.write_text(mapped.qasm, encoding="utf-8")
        layouts = {"initial_layout": mapped.initial_layout, "final_layout": mapped.final_layout}
        return round(self.judge(source, result, device, layouts)[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--suites", nargs="+", choices=SUITES, default=SUITES)
    parser.add_argument("--threads", type=int, default=1, help="for qasmap and Qiskit alike")
    parser.add_argument("--page", type=Path, default=Path("docs/benchmarks.md"))
    arguments = parser.parse_args()
    # Qiskit reads this when it first starts its threads.
    os.environ["RAYON_NUM_THREADS"] = str(arguments.threads)

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.folder, arguments.threads, Path(scratch))
        bench.warm_up()
        for suite in arguments.suites:
            if suite == "scaling":
                section = peers_scaling.section()
            else:
                rows = []
                for inputs in bench.inputs(suite):
                    rows.append(bench.measure(*inputs))
                    print(*peers_report.cells(rows[-1]), sep="\t", flush=True)
                section = peers_report.suite_section(suite, rows, arguments.page, arguments.threads)
            print(section.partition("<details>")[0], flush=True)
            peers_report.replace_section(arguments.page, f"peers-{suite}", section)


if __name__ == "__main__":
    main()
