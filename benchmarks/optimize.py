"""The optimiser on staq's circuits, beside the paper's figures, Qiskit, tket and PyZX.

python -m benchmarks.optimize FOLDER

FOLDER holds `staq-paper.tsv`, and the circuits that its rows name.
"""

import argparse
import csv
import time
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from statistics import fmean, geometric_mean

from benchmarks.optimize_tools import PEERS, Counts, counts_of, within_limit
from benchmarks.page import PAGE, every_row, replace_section, table
from qasmap import map_circuit, optimize_circuit

LARGEST = "gf2_32_mult"
_REPEATS = 3

Results = dict[str, dict[str, Counts | None]]
"""By circuit and then by tool. None if the tool ran out of time."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--limit", type=int, default=20, help="CPU seconds for a peer on a circuit")
    arguments = parser.parse_args()
    with (arguments.folder / "staq-paper.tsv").open(encoding="utf-8") as file:
        paper = {Path(row["circuit"]).stem: row for row in csv.DictReader(file, delimiter="\t")}
    texts = {
        name: (arguments.folder / row["circuit"]).read_text(encoding="utf-8")
        for name, row in paper.items()
    }
    results: Results = {}
    for name, text in texts.items():
        results[name] = {"qasmap": ours(text)}
        results[name] |= {
            peer: within_limit(run, text, arguments.limit) for peer, run in PEERS.items()
        }
        print(name, results[name], flush=True)
    versions = ", ".join(f"{each} {version(each)}" for each in ("qiskit", "pytket", "pyzx"))
    parts = [
        *gate_tables(paper, results),
        f"One thread, CPU time; {versions}. A peer gets {arguments.limit} s for a circuit.\n",
        *tokyo_tables(paper, texts),
        speed_table(texts[LARGEST]),
    ]
    print(section := "\n".join(parts))
    replace_section(PAGE, "optimize", section)


def ours(text: str) -> Counts:
    started = time.process_time()
    result = optimize_circuit(text, level=2)
    return counts_of(result.qasm, time.process_time() - started)


def gate_tables(paper: dict[str, dict[str, str]], results: Results) -> Iterable[str]:
    def reduction(gates: dict[str, int]) -> str:
        shares = (1 - count / int(paper[name]["gates_before"]) for name, count in gates.items())
        return f"{100 * fmean(shares):.1f}%"

    def summary(tool: str) -> list[object]:
        done = {name: each for name, row in results.items() if (each := row[tool])}
        ratios = (
            geometric_mean(
                each[figure] / results[name]["qasmap"][figure] for name, each in done.items()
            )
            for figure in range(3)
        )
        gates = {name: each.gates for name, each in done.items()}
        seconds = sum(each.seconds for each in done.values())
        return [tool, len(done), reduction(gates), *(f"{r:.2f}" for r in ratios), f"{seconds:.1f}"]

    staq = {name: int(row["gates_staq"]) for name, row in paper.items()}
    ratio = geometric_mean(count / results[name]["qasmap"].gates for name, count in staq.items())
    published = ["staq (published)", len(staq), reduction(staq), f"{ratio:.2f}", "", "", ""]
    tools = ["qasmap", *PEERS]
    header = ["", "circuits finished", "mean reduction", "gates", "T", "CX", "seconds"]
    yield table(header, [*map(summary, tools), published])
    behind = sum(results[name]["qasmap"].gates > count for name, count in staq.items())
    yield (
        "Gates, T and CX are geometric means of the ratio to qasmap's, over the circuits that the "
        f"tool finished. Rows with more gates than staq's: {behind}.\n"
    )
    rows = (
        [name, paper[name]["gates_before"], staq[name], *(_cell(row[tool]) for tool in tools)]
        for name, row in results.items()
    )
    yield every_row(
        "optimize", "Every row, as gates / T / CX", ["circuit", "before", "staq", *tools], rows
    )


def tokyo_tables(paper: dict[str, dict[str, str]], texts: dict[str, str]) -> Iterable[str]:
    ways = {
        "-O2": {"optimize": 2},
        "no -O": {},
        "-O2 --method steiner": {"optimize": 2, "method": "steiner"},
    }
    staq = {name: int(cx) for name, row in paper.items() if (cx := row["cx_staq_on_tokyo"])}
    found = {
        way: [
            map_circuit(texts[name], "ibm_tokyo", threads=1, **options).two_qubit_gates
            for name in staq
        ]
        for way, options in ways.items()
    }
    ratios = {
        way: [ours / theirs for ours, theirs in zip(counts, staq.values(), strict=True)]
        for way, counts in found.items()
    }
    yield table(
        ["mapped to ibm_tokyo", "CX against staq's, geometric mean", "worst row", "rows with more"],
        (
            [
                f"`{way}`",
                f"{geometric_mean(each):.3f}",
                f"{max(each):.2f}",
                sum(r > 1 for r in each),
            ]
            for way, each in ratios.items()
        ),
    )
    rows = zip(staq, staq.values(), *found.values(), strict=True)
    yield every_row("optimize-mapped", "Every row, in CX", ["circuit", "staq", *ways], rows)


def speed_table(text: str) -> str:
    head, declaration, body = text.partition("];\n")
    # Hadamards keep the copies from cancelling.
    register = head.rpartition(" ")[2].partition("[")[0]
    longer = head + declaration + f"h {register};\n".join([body] * 10)
    once, tenfold, qiskit = map(
        _fastest,
        (lambda: ours(text), lambda: ours(longer), lambda: PEERS["Qiskit"](text)),
    )
    return table(
        [f"{LARGEST}, best of {_REPEATS}", "seconds", "ratio"],
        [
            ["Qiskit level 3, without reading or writing", f"{qiskit:.3f}", ""],
            ["qasmap -O2, text to verified text", f"{once:.3f}", f"{once / qiskit:.2f} of Qiskit"],
            ["the same, ten times over", f"{tenfold:.3f}", f"{tenfold / once:.1f} of once"],
        ],
    )


def _fastest(run: Callable[[], Counts]) -> float:
    return min(run().seconds for _ in range(_REPEATS))


def _cell(counts: Counts | None) -> str:
    return " / ".join(map(str, counts[:3])) if counts else "out of time"


if __name__ == "__main__":
    main()
