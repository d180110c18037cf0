"""How fast big files are read and edited, beside Qiskit, and the memory that mapping one takes.

python -m benchmarks.reading FOLDER
"""

import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from qiskit import qasm2

from benchmarks.page import PAGE, replace_section, table
from qasmap.base.files import read_text
from qasmap.semantics import analyze

RUNS = 5
EDITS = 200


def seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def distinct_lines(count: int, qubits: int, with_angles: bool) -> str:
    rng = random.Random(count)
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";', f"qreg q[{qubits}];"]
    if with_angles:
        for _ in range(count):
            a, b = rng.sample(range(qubits), 2)
            angle = f"{rng.uniform(-3, 3):.15f}"
            lines.append(rng.choice([f"rz({angle}) q[{a}];", f"crz({angle}) q[{a}],q[{b}];"]))
    else:
        pairs = (
            divmod(each, qubits - 1) for each in rng.sample(range(qubits * (qubits - 1)), count)
        )
        lines += (f"cx q[{a}],q[{b + (b >= a)}];" for a, b in pairs)
    return "\n".join(lines) + "\n"


def reading(path: Path) -> list[str]:
    ours, theirs = [], []
    for _ in range(RUNS):
        ours.append(seconds(lambda: analyze(read_text(path)).circuit))
        theirs.append(seconds(lambda: qasm2.load(path)))
    mine, qiskit = statistics.median(ours), statistics.median(theirs)
    return [f"{mine:.2f}", f"{qiskit:.2f}", f"{mine / qiskit:.2f}"]


def editing(text: str) -> list[str]:
    opening = statistics.median(seconds(lambda: analyze(text).circuit) for _ in range(RUNS))
    rng, lines, analysis, edits = random.Random(0), text.splitlines(True), analyze(text), []
    for _ in range(EDITS):
        lines[rng.randrange(10, len(lines))] = f"rz({rng.random()}) q[0];\n"
        edited = "".join(lines)
        started = time.process_time()
        analysis = analyze(edited, previous=analysis)
        assert len(analysis.circuit)
        edits.append(time.process_time() - started)
    edit = statistics.median(edits)
    return [f"{1000 * opening:.1f}", f"{1000 * edit:.2f}", f"{edit / opening:.3f}"]


def peak_megabytes_of_mapping(path: Path, folder: Path) -> float:
    command = ["map", str(path), "--device", "ibm_tokyo", "-o", str(folder / "mapped.qasm")]
    subprocess.run(
        [sys.executable, "-c", "from qasmap.cli import main; main()", *command], check=True
    )
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000


def main(shared: Path) -> None:
    hwb9 = shared / "circuits" / "revlib" / "hwb9_119.qasm"
    gates = len(analyze(read_text(hwb9)).circuit)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak starts from this process's size, so it is measured while that is small.
        peak = peak_megabytes_of_mapping(hwb9, folder)
        (folder / "angles.qasm").write_text(distinct_lines(gates, 16, with_angles=True))
        (folder / "pairs.qasm").write_text(distinct_lines(gates, 1000, with_angles=False))
        files = {
            "hwb9_119": hwb9,
            "every angle different": folder / "angles.qasm",
            "every pair of qubits different": folder / "pairs.qasm",
        }
        read = [[title, *reading(path)] for title, path in files.items()]
        starts = {
            title: "".join(read_text(path).splitlines(True)[:10_000])
            for title, path in files.items()
        }
    edited = [[title, *editing(text)] for title, text in starts.items()]
    section = (
        "## Reading and editing\n\n"
        f"`python -m benchmarks.reading FOLDER`. CPU time from a file of {gates:,} gates to a "
        f"checked circuit, beside `qiskit.qasm2.load`; the median of {RUNS} alternating runs.\n\n"
        + table(["File", "qasmap (s)", "Qiskit (s)", "Ratio"], read)
        + f"\nThe first 10,000 lines of each, and the median of {EDITS} edits of one line:\n\n"
        + table(["File", "Opening (ms)", "One edit (ms)", "Ratio"], edited)
        + f"\nMapping and verifying hwb9_119 on ibm_tokyo peaks at {peak:.0f} MB.\n"
    )
    print(section)
    replace_section(PAGE, "reading", section)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
