"""How fast structured programs are analysed and edited, and how fast `check` starts.

python -m benchmarks.front_end FOLDER
"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.limits import QASM2, QASM3
from benchmarks.page import PAGE, replace_section, table
from qasmap.base.files import read_text
from qasmap.semantics import analyze

RUNS = 7
EDITS = 50
LINES = 5000
BRACKETS = 200_000
SMALL_FILE = Path(__file__).parents[1] / "examples" / "adder.qasm"
AROUND = {
    "at the top level": "%",
    "in a loop": "for int step in [1:10] {\n%}\n",
    "in a subroutine that is called once": "def f(qubit[20] q, bit[20] c) {\n%}\nf(q, c);\n",
}

# Each analysis has a process to itself, so that no cache holds the file's statements.
FIRST_ANALYSIS = """
import sys, time
from {module} import analyze
text = open(sys.argv[1], encoding="utf-8").read()
analyze({head!r})
started = time.process_time()
result = analyze(text)
assert {is_good}
print(time.process_time() - started)
"""
OURS = FIRST_ANALYSIS.format(
    module="qasmap.semantics", head=QASM3, is_good="len(result.circuit) and not result.problems"
)
THEIRS = FIRST_ANALYSIS.format(module="qdk.openqasm", head=QASM3, is_good="not result.has_errors")


def run_python(folder: Path, *arguments: str | Path) -> tuple[float, str]:
    """The process's CPU time, and what it wrote. It keeps bytecode, as an installation does."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPYCACHEPREFIX": str(folder)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    child = subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=environment,
        text=True,
    )
    output = child.stdout.read()
    _, _, usage = os.wait4(child.pid, 0)
    return usage.ru_utime + usage.ru_stime, output


def medians(*measures) -> list[float]:
    """Of alternating runs, after one that fills the caches."""
    rounds = [[measure() for measure in measures] for _ in range(1 + RUNS)]
    return [statistics.median(column) for column in zip(*rounds[1:], strict=True)]


def comparison(title: str, peer: str, ours: float, theirs: float) -> list[str]:
    return [title, f"{ours:.2f}", peer, f"{theirs:.2f}", f"{ours / theirs:.1f}"]


def first_analysis(title: str, path: Path, folder: Path) -> list[str]:
    def seconds(program: str):
        return lambda: float(run_python(folder, "-c", program, path)[1])

    return comparison(title, "`qdk.openqasm.analyze`", *medians(seconds(OURS), seconds(THEIRS)))


def check_seconds(path: Path, folder: Path, expected: str) -> float:
    seconds, output = run_python(folder, "-m", "qasmap", "check", path)
    assert expected in output, output
    return seconds


def distinct_branches() -> str:
    """Like the file of branches, but with hardly a gate call that comes twice."""
    rng, lines = random.Random(0), [QASM3]
    for _ in range(LINES):
        a, b, c = (f"crz({rng.random():.6f}) q[{n}], q[{n + 1}];" for n in rng.sample(range(19), 3))
        bit = rng.randrange(20)
        lines.append(f"c[{bit}] = measure q[{bit}]; if (c[{bit}]) {{ {a} {b} }} else {{ {c} }}")
    return "\n".join(lines) + "\n"


def gate_lines() -> list[str]:
    rng = random.Random(0)
    pairs = (rng.sample(range(20), 2) for _ in range(LINES))
    return [rng.choice([f"cx q[{a}], q[{b}];", f"rz({rng.random()}) q[{a}];"]) for a, b in pairs]


def edit_milliseconds(around: str, lines: list[str]) -> str:
    rng, lines, edits = random.Random(0), list(lines), []
    analysis = None
    for _ in range(1 + EDITS):
        lines[rng.randrange(len(lines))] = f"rz({rng.random()}) q[0];"
        text = QASM3 + around.replace("%", "\n".join(lines) + "\n")
        started = time.process_time()
        analysis = analyze(text, previous=analysis)
        assert len(analysis.circuit) and not analysis.problems
        edits.append(time.process_time() - started)
    return f"{1000 * statistics.median(edits[1:]):.1f}"


def main(shared: Path) -> None:
    branches = shared / "cases" / "editor" / "branches_5000.qasm"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        distinct, brackets = folder / "distinct.qasm", folder / "brackets.qasm"
        distinct.write_text(distinct_branches())
        brackets.write_text(f"{QASM2}rz({'(' * BRACKETS}1{')' * BRACKETS}) q;")
        start, numpy, refusal = medians(
            lambda: check_seconds(SMALL_FILE, folder, "in 1 file"),
            lambda: run_python(folder, "-c", "import numpy")[0],
            lambda: check_seconds(brackets, folder, "nests more than"),
        )
        rows = [
            first_analysis(f"Analysing {LINES:,} lines of branches", branches, folder),
            first_analysis("The same, with every angle different", distinct, folder),
            comparison(
                "`qasmap check` on a small file", '`python -c "import numpy"`', start, numpy
            ),
            [
                f"Refusing {BRACKETS:,} pairs of brackets",
                f"{refusal:.2f}",
                "",
                "",
                "",
            ],
        ]
    bodies = gate_lines(), read_text(branches).splitlines()[3:]
    edits = [
        [title.capitalize(), *(edit_milliseconds(around, lines) for lines in bodies)]
        for title, around in AROUND.items()
    ]
    section = (
        "## Structured programs and start-up\n\n"
        f"`python -m benchmarks.front_end FOLDER`. CPU time; the median of {RUNS} alternating "
        "runs, each in a new process. The analyses leave out start-up, and qasmap's include making "
        "the circuit. Each line of branches has a measurement, and an `if` with three gates.\n\n"
        + table(["Task", "qasmap (s)", "Peer", "Peer (s)", "Ratio"], rows)
        + f"\nThe median of {EDITS} edits of one line among {LINES:,}:\n\n"
        + table(["The lines stand", "Gate calls (ms)", "Branches (ms)"], edits)
    )
    print(section)
    replace_section(PAGE, "front_end", section)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
