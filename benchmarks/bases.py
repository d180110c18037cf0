"""Compare two-qubit gates with Qiskit's level 3 in each vendor's basis, for docs/benchmarks.md.

    python -m benchmarks.bases FOLDER [--bases iswap fractional] [--suites uccsd dense]

FOLDER holds workloads.tsv, and the circuits and devices that it names.
"""

import argparse
import csv
import os
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple
from unittest import mock

from qiskit import QuantumCircuit, qasm3
from qiskit.transpiler import CouplingMap, generate_preset_pass_manager
from qiskit.transpiler.passes import VF2PostLayout

import qasmap
from benchmarks.page import PAGE, replace_section, table
from benchmarks.peers_tools import read
from qasmap_devices import Device, load_device


class Case(NamedTuple):
    chip: str | None
    """None for each row's own."""
    ours: str
    theirs: str
    """The same gates, by Qiskit's names."""
    level: int = 0


CASES = {
    "prx-cz": Case("iqm_emerald", "native", "r,cz"),
    "rx-cz": Case("rigetti_cepheus", "native", "rz,sx,x,cz"),
    "iswap": Case("rigetti_ankaa3", "native", "rz,sx,x,iswap"),
    "fractional": Case(None, "cz,rzz,rx,rz,sx,x", "cz,rzz,rx,rz,sx,x"),
    "prx-xx": Case(None, "prx,xx", "r,rxx"),
    "quantinuum": Case(None, "u1q,rz,rzz", "r,rz,rzz"),
    "quantinuum-all-to-all": Case("all-to-all:56", "u1q,rz,rzz", "r,rz,rzz"),
    "quantinuum-all-to-all-O3": Case("all-to-all:56", "u1q,rz,rzz", "r,rz,rzz", level=3),
}


class Row(NamedTuple):
    circuit: str
    ours: int
    theirs: int


def rows_of(folder: Path, case: Case, suites: Sequence[str]) -> Iterator[tuple[Path, Device]]:
    """Each distinct circuit that fits its chip, outside the suite `controls`."""
    with (folder / "workloads.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["suite"] != "controls"]
    chosen = (row for row in rows if not suites or row["suite"] in suites)
    for name, chip in dict.fromkeys(
        (row["circuit"], case.chip or folder / row["device"]) for row in chosen
    ):
        device = load_device(chip)
        if _circuit(folder / name).num_qubits <= _couplers(device).size():
            yield folder / name, device


def with_qasmap(path: Path, device: Device, case: Case) -> int:
    text = path.read_text(encoding="utf-8")
    mapped = qasmap.map_circuit(text, device, basis=case.ours, optimize=case.level, threads=1)
    return mapped.two_qubit_gates


def with_qiskit(path: Path, device: Device, case: Case) -> int:
    manager = generate_preset_pass_manager(
        3, coupling_map=_couplers(device), basis_gates=case.theirs.split(","), seed_transpiler=1
    )
    # Without a calibration this pass has nothing to gain, and it can take minutes.
    with mock.patch.object(VF2PostLayout, "run", lambda _self, _dag: None):
        return manager.run(_circuit(path)).num_nonlocal_gates()


def _circuit(path: Path) -> QuantumCircuit:
    text = path.read_text(encoding="utf-8")
    return qasm3.loads(text) if "OPENQASM 3" in text else read(text)


def _couplers(device: Device) -> CouplingMap:
    """The largest working part of the chip, numbered from 0."""
    couplers = CouplingMap(device.live_edges)
    couplers.make_symmetric()
    return couplers.reduce(sorted(couplers.largest_connected_component()))


def section(results: dict[str, list[Row]]) -> str:
    def summary(name: str, rows: list[Row]) -> list[object]:
        case = CASES[name]
        mean = geometric_mean(row.ours / row.theirs for row in rows)
        total = sum(row.ours for row in rows) / sum(row.theirs for row in rows)
        more = sum(row.ours > row.theirs for row in rows)
        chip = (case.chip or "each row's") + (f", at `-O{case.level}`" if case.level else "")
        return [f"`{case.theirs}`", chip, len(rows), f"{mean:.2f}", f"{total:.2f}", more]

    header = ["Qiskit's basis", "chip", "rows", "geometric mean", "of the totals", "rows with more"]
    summaries = (summary(*each) for each in results.items())
    return f"{table(header, summaries)}\nQiskit {version('qiskit')}.\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--bases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--suites", nargs="+", default=())
    arguments = parser.parse_args()
    # Qiskit reads this when it first starts its threads.
    os.environ["RAYON_NUM_THREADS"] = "1"
    results: dict[str, list[Row]] = {}
    for name in arguments.bases:
        case = CASES[name]
        for path, device in rows_of(arguments.folder, case, arguments.suites):
            row = Row(path.stem, with_qasmap(path, device, case), with_qiskit(path, device, case))
            print(name, device.name, *row, sep="\t", flush=True)
            results.setdefault(name, []).append(row)
    print(section(results))
    if not arguments.suites and len(results) == len(CASES):
        replace_section(PAGE, "bases", section(results))


if __name__ == "__main__":
    main()
