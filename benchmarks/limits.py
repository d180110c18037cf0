"""What each command takes at a usual size, at ten times that, and to refuse what is too large.

python -m benchmarks.limits [scaling] [refusals]
"""

import os
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from benchmarks.page import DOCS, replace_section, table
from qasmap.base import limits

PAGE = DOCS / "limits.md"
MEMORY_CAP = 10**9
QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[20];\ncreg c[20];\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[20] q;\nbit[20] c;\n'
COMMANDS = {
    "check": [],
    "map": [],
    "stats": [],
    "optimize": [],
    "export": ["--to", "qasm3"],
    "format": ["--check"],
}


class Run(NamedTuple):
    seconds: float
    megabytes: float
    exit_code: int
    output: str

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def run(command: str, path: Path) -> Run:
    def cap_memory() -> None:
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))

    arguments = [sys.executable, "-m", "qasmap", command, str(path), *COMMANDS[command]]
    with tempfile.TemporaryFile() as output:
        child = subprocess.Popen(
            arguments,
            stdout=output,
            stderr=output,
            # Each of its threads reserves memory that the cap would count.
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            preexec_fn=cap_memory,
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        start = output.read(10_000).decode(errors="replace")
    return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000, child.returncode, start)


def straight(count: int, device: str = "ibm_fez") -> str:
    dice, lines = random.Random(0), [f"// qasmap: device={device}", QASM2]
    for _ in range(count):
        a, b = (f"q[{each}]" for each in dice.sample(range(20), 2))
        lines.append(dice.choice([f"cx {a}, {b};", f"h {a};", f"rz({dice.random():.6f}) {a};"]))
    return "\n".join(lines) + "\n"


def dynamic(count: int) -> str:
    dice, lines = random.Random(0), ["// qasmap: device=ibm_fez", QASM3]
    lines.append("def link(qubit a, qubit b) { h a; cx a, b; }")
    for _ in range(count):
        a, b = dice.sample(range(17), 2)
        forms = [
            f"link(q[{a}], q[{b}]);",
            f"for int i in [{a}:{a + 2}] cx q[i], q[i + 1];",
            f"c[{a}] = measure q[{b}];",
            f"if (c[{a}]) x q[{b}];",
        ]
        lines.append(dice.choice(forms))
    return "\n".join(lines) + "\n"


def _chain(first: str, link: str, length: int) -> str:
    return first + "".join(link.format(this=n + 1, last=n) for n in range(length))


class Excess(NamedTuple):
    cause: str
    """What the refusal says."""
    text: Callable[[], str]
    refused_by: tuple[str, ...] = ("check", "map", "stats", "optimize", "export")
    """The others have no need to go as far."""


EVERY = tuple(COMMANDS)
EXCESSES = {
    "a large file": Excess("MiB", lambda: " " * (limits.MAX_FILE_BYTES + 1), EVERY),
    "many statements": Excess(
        "statements", lambda: QASM2 + "h q;" * (limits.MAX_OPERATIONS + 1), EVERY
    ),
    "a long statement": Excess(
        "words and symbols", lambda: QASM2 + "barrier " + "q," * limits.MAX_STATEMENT_TOKENS, EVERY
    ),
    "deep brackets": Excess("nests", lambda: f"{QASM2}rz({'(' * 5000}1{')' * 5000}) q;", EVERY),
    "a large register": Excess("qubits", lambda: QASM2 + f"qreg r[{limits.MAX_QUBITS}];"),
    "broadcasts": Excess(
        "registers and slices",
        lambda: QASM2 + "qreg r[4000]; creg d[4000];" + "measure r -> d;" * 10_000,
    ),
    "nested loops": Excess(
        "by here", lambda: QASM3 + "for int i in [0:9999] for int j in [0:9999] h q[(i + j) % 20];"
    ),
    "loops that grow": Excess(
        "loops, registers",
        lambda: QASM3 + "for int i in [0:9999] for int j in [0:i] cx q[j % 10], q[10 + i % 10];",
    ),
    "loops that grow, with changing angles": Excess(
        "copy", lambda: QASM3 + "for int i in [0:9999] for int j in [0:i] rz(j) q[(i + j) % 20];"
    ),
    "loops that grow, with branches": Excess(
        "copy",
        lambda: QASM3 + "for int i in [0:9999] for int j in [0:i] if (j > 2) h q[(i + j) % 20];",
    ),
    "subroutines that double": Excess(
        "copy",
        lambda: (
            QASM3
            + "def f0(qubit a) { h a; h a; }"
            + _chain("", "def f{this}(qubit a) {{ f{last}(a); f{last}(a); }}", 15)
            + "f15(q[0]);"
        ),
    ),
    "a subroutine that calls itself": Excess(
        "deep", lambda: QASM3 + "def f(qubit a) { f(a); f(a); f(a); f(a); } f(q[0]);"
    ),
    "definitions that double": Excess(
        "operations",
        lambda: (
            QASM2
            + _chain("gate g0 a { h a; }", "gate g{this} a {{ g{last} a; g{last} a; }}", 60)
            + "g60 q[0];"
        ),
        ("map",),
    ),
    "constants that double": Excess(
        "parts",
        lambda: (
            QASM3
            + _chain("const duration d0 = 1dt;", "const duration d{this} = d{last} + d{last};", 60)
        ),
    ),
    "deep includes": Excess("includes nest", lambda: QASM2 + 'include "0.inc";'),
    "a large device": Excess(
        "a device can have", lambda: "// qasmap: device=grid:1000x1000\n" + QASM2, ("check", "map")
    ),
}


def write_excess(name: str, folder: Path) -> Path:
    for number in range(limits.MAX_INCLUDE_DEPTH + 1):
        (folder / f"{number}.inc").write_text(f'include "{number + 1}.inc";')
    (folder / "qasmap.toml").write_text('device = "ibm_fez"')
    (folder / "excess.qasm").write_text(EXCESSES[name].text())
    return folder / "excess.qasm"


def scaling(folder: Path) -> str:
    files = {
        "10,000 gates": straight(10_000),
        "100,000 gates": straight(100_000),
        "1,000 dynamic statements": dynamic(1000),
        "10,000 dynamic statements": dynamic(10_000),
        "10,000 gates on `grid:39x40`": straight(10_000, "grid:39x40"),
    }
    rows, path = [], folder / "circuit.qasm"
    for title, text in files.items():
        path.write_text(text)
        runs = [run(command, path) for command in (EVERY[:2] if "grid" in title else EVERY)]
        for each in runs:
            assert each.exit_code in (0, 1) and "error" not in each.output, each.output
        rows.append([title, *runs, *[""] * (len(EVERY) - len(runs))])
        print(*rows[-1], sep=" | ", flush=True)
    return table(["File", *EVERY], rows)


def refusals(folder: Path) -> str:
    rows = []
    for name, excess in EXCESSES.items():
        # A child's peak starts from this process's size, so another one makes the huge texts.
        if (writer := os.fork()) == 0:
            write_excess(name, folder)
            os._exit(0)
        os.waitpid(writer, 0)
        runs = [run(command, folder / "excess.qasm") for command in excess.refused_by]
        for each in runs:
            assert each.exit_code in (1, 2) and excess.cause in each.output, each.output
        worst = Run(max(each.seconds for each in runs), max(each.megabytes for each in runs), 0, "")
        commands = "all six" if excess.refused_by == EVERY else ", ".join(excess.refused_by)
        rows.append([name.capitalize(), commands, worst])
        print(*rows[-1], sep=" | ", flush=True)
    return table(["Input", "Refused by", "At worst"], rows)


if __name__ == "__main__":
    for measure in (scaling, refusals):
        if measure.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as name:
                replace_section(PAGE, measure.__name__, measure(Path(name)))
