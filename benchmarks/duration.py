"""How long wide lattice circuits last under `--objective fidelity`, beside Qiskit's level 3.

python -m benchmarks.duration
"""

import os
from collections.abc import Iterator
from importlib.metadata import version
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.fidelity import CHIPS, Result, target_of, with_qasmap, with_qiskit
from benchmarks.hamiltonians import lattice_circuits
from benchmarks.page import PAGE, replace_section, table
from benchmarks.peers_tools import read
from qasmap_devices import load_device

WAYS = ("directly", "through the plugin")


class Row(NamedTuple):
    name: str
    chip: str
    theirs: Result
    ours: tuple[Result, Result]
    """For each of `WAYS`."""


def measure() -> Iterator[Row]:
    for chip in CHIPS:
        device = load_device(chip)
        target = target_of(device)
        for name, text in lattice_circuits():
            theirs = with_qiskit(source := read(text), target)
            plugin = with_qiskit(source, target, layout_method="qasmap", routing_method="qasmap")
            row = Row(name, chip, theirs, (with_qasmap(text, device, target), plugin))
            print(chip, name, *(f"{each.duration / theirs.duration:.3f}" for each in row.ours))
            yield row


def summary(rows: list[Row]) -> str:
    def line(way: int) -> list[object]:
        durations = [row.ours[way].duration / row.theirs.duration for row in rows]
        errors = [row.ours[way].error / row.theirs.error for row in rows]
        ratios = geometric_mean(durations), max(durations), geometric_mean(errors)
        seconds = sum(r.theirs.seconds for r in rows), sum(r.ours[way].seconds for r in rows)
        return [WAYS[way], len(rows), *map("{:.3f}".format, ratios), *map("{:.0f}".format, seconds)]

    header = ["", "circuits", "duration ratio", "worst", "error ratio", "Qiskit s", "our s"]
    note = f"One thread, CPU time; Qiskit {version('qiskit')}.\n"
    return "\n".join([table(header, map(line, range(len(WAYS)))), note])


def main() -> None:
    os.environ["RAYON_NUM_THREADS"] = "1"
    replace_section(PAGE, "duration", summary(list(measure())))


if __name__ == "__main__":
    main()
