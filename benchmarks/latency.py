"""How soon the language server answers a keystroke, and whether its memory grows.

python -m benchmarks.latency            rewrites its section of docs/benchmarks.md
python -m benchmarks.latency 100 10000  only prints the figures for those lengths
"""

import os
import platform
import random
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from timeit import repeat

import numpy as np
import psutil
import qiskit
from qiskit import qasm2

from benchmarks.page import PAGE, replace_section, table
from benchmarks.stdio_client import Message, StdioClient

DEVICE, QUBITS = "ibm_fez", 16
KEYSTROKES, KEYSTROKE_SECONDS = 40, 0.15
MAPPINGS = {100: 40, 10_000: 10, 200_000: 3}
"""How many keystrokes are followed to their final hints, by the length of the file."""
READINGS = 10
HOVERS = 200
MEMORY_LINES, MEMORY_EDITS, MEMORY_READINGS = 10_000, 5_000, 5
LINES_IN_VIEW = 60
ROWS = {
    "qiskit": "`qiskit.qasm2.loads` reads the file",
    "diagnostics": "Keystroke to diagnostics",
    "moved": "Keystroke to the old hints, moved",
    "draft": "Keystroke to new hints (fast effort)",
    "final": "Keystroke to final hints (normal effort)",
    "idle": "Hover, idle",
    "busy": "Hover, while mapping",
}
CAPABILITIES = {
    "workspace": {"inlayHint": {"refreshSupport": True}},
    "experimental": {"qasmapStatus": True},
}
URI = "untitled:latency.qasm"


def circuit(length: int) -> list[str]:
    """Two lines in five are a CX on a random pair, and every angle differs."""
    dice = random.Random(length)
    lines = [f"// qasmap: device={DEVICE}", "OPENQASM 2.0;", 'include "qelib1.inc";']
    lines.append(f"qreg q[{QUBITS}];")
    while len(lines) < length:
        a, b = dice.sample(range(QUBITS), 2)
        pair, turn = f"cx q[{a}], q[{b}];", f"rz({dice.random():.6f}) q[{a}];"
        lines.append(dice.choice([pair, pair, turn, f"h q[{a}];", f"t q[{a}];"]))
    lines[length // 2] = "cx q[0], q[10];"
    return lines


class Typist:
    """Retypes one digit of the CX in the middle of the file, so that each edit needs mapping."""

    def __init__(self, client: StdioClient, lines: list[str]) -> None:
        self.client, self.line, self.version = client, len(lines) // 2, 0
        item = {"uri": URI, "languageId": "openqasm", "version": 0, "text": "\n".join(lines)}
        client.notify("textDocument/didOpen", textDocument=item)
        client.wait_for("qasmap/status", self.is_ready)

    def press(self) -> float:
        self.version += 1
        start, end = ({"line": self.line, "character": column} for column in (5, 6))
        change = {"range": {"start": start, "end": end}, "text": str(self.version % 10)}
        document = {"uri": URI, "version": self.version}
        pressed = time.perf_counter()
        self.client.notify("textDocument/didChange", textDocument=document, contentChanges=[change])
        return pressed

    def is_current(self, params: Message) -> bool:
        return bool(params["version"] == self.version)

    def has_figures(self, status: Message) -> bool:
        return self.is_current(status) and "swaps" in status

    def is_ready(self, status: Message) -> bool:
        assert status["state"] in ("mapping", "ready"), status
        return self.is_current(status) and status["state"] == "ready"

    def diagnostics(self) -> float:
        return self.client.wait_for("textDocument/publishDiagnostics", self.is_current)

    def hints(self) -> float:
        first = self.line - LINES_IN_VIEW // 2
        start, end = ({"line": line, "character": 0} for line in (first, first + LINES_IN_VIEW))
        where = {"textDocument": {"uri": URI}, "range": {"start": start, "end": end}}
        assert self.client.request("textDocument/inlayHint", **where)
        return time.perf_counter()

    def hover(self) -> float:
        time.sleep(0.002)
        where = {"textDocument": {"uri": URI}, "position": {"line": self.line, "character": 3}}
        asked = time.perf_counter()
        self.client.request("textDocument/hover", **where)
        return time.perf_counter() - asked


@contextmanager
def typing_in(lines: list[str]) -> Iterator[Typist]:
    with closing(StdioClient(CAPABILITIES)) as client:
        yield Typist(client, lines)


def latencies(length: int) -> dict[str, list[float]]:
    lines, seconds = circuit(length), defaultdict(list)
    text = "\n".join(lines)
    with typing_in(lines) as typist:
        client = typist.client
        seconds["qiskit"] = repeat(lambda: qasm2.loads(text), number=1, repeat=READINGS)
        for _ in range(KEYSTROKES):
            pressed = typist.press()
            seconds["diagnostics"].append(typist.diagnostics() - pressed)
            seconds["moved"].append(typist.hints() - pressed)
            time.sleep(KEYSTROKE_SECONDS)
        for _ in range(MAPPINGS.get(length, 3)):
            pressed = typist.press()
            for row, test in (("draft", typist.has_figures), ("final", typist.is_ready)):
                client.wait_for("qasmap/status", test)
                seconds[row].append(typist.hints() - pressed)
        seconds["idle"] = [typist.hover() for _ in range(HOVERS)]
        while len(seconds["busy"]) < HOVERS:
            typist.press()
            typist.diagnostics()
            while not client.heard("qasmap/status", typist.is_ready):
                seconds["busy"].append(typist.hover())
    return seconds


def memory() -> list[tuple[int, int]]:
    """The bytes resident in the server and in its worker, at even steps through the edits."""
    with typing_in(circuit(MEMORY_LINES)) as typist:
        server = psutil.Process(typist.client.process.pid)
        (worker,) = server.children()
        readings = []
        for edit in range(1, MEMORY_EDITS + 1):
            typist.press()
            typist.diagnostics()
            typist.hints()
            if edit % 50 == 0:
                typist.client.wait_for("qasmap/status", typist.has_figures)
            if edit % (MEMORY_EDITS // MEMORY_READINGS) == 0:
                typist.client.wait_for("qasmap/status", typist.is_ready)
                readings.append((server.memory_info().rss, worker.memory_info().rss))
    return readings


def latency_table(lengths: list[int]) -> str:
    def cell(seconds: list[float]) -> str:
        milliseconds = np.percentile(seconds, (50, 95)) * 1000
        return " / ".join(f"{each:,.{1 if each < 100 else 0}f}" for each in milliseconds)

    runs = [latencies(length) for length in lengths]
    return table(
        ["Milliseconds, p50 / p95", *(f"{length:,} lines" for length in lengths)],
        ([title, *(cell(run[row]) for run in runs)] for row, title in ROWS.items()),
    )


def memory_table() -> str:
    step = MEMORY_EDITS // MEMORY_READINGS
    servers, workers = (
        [f"{n / 2**20:.0f}" for n in sizes] for sizes in zip(*memory(), strict=True)
    )
    edits = [f"{edits:,}" for edits in range(step, MEMORY_EDITS + 1, step)]
    return table(
        ["Resident MiB, after edits", *edits], [["Server", *servers], ["Worker", *workers]]
    )


def section() -> str:
    counts = ", ".join(map(str, MAPPINGS.values()))
    return f"""## Editor latency

`python -m benchmarks.latency` drives `qasmap-lsp` over stdio and writes this section. The files are
random circuits of {QUBITS} qubits on `{DEVICE}`, with a CX on two lines in five. Each keystroke
changes a CX in the middle of the file. Diagnostics and moved hints are timed over {KEYSTROKES}
keystrokes, with pauses of {KEYSTROKE_SECONDS} s in which mapping starts; new hints over {counts}
keystrokes for the three lengths; Qiskit over {READINGS} readings, with the server idle; and hovers
over {HOVERS} or more. A time for hints includes fetching those of {LINES_IN_VIEW} lines.
This run: {os.cpu_count()} cores ({platform.machine()}) at a load of {psutil.getloadavg()[1]:.1f}, \
Python {platform.python_version()}, Qiskit {qiskit.__version__}.

{latency_table(list(MAPPINGS))}
Memory is read during {MEMORY_EDITS:,} keystrokes in the file of {MEMORY_LINES:,} lines. Each waits
for its diagnostics and hints, and every 50th for a mapping; the other mappings are cancelled.

{memory_table()}"""


if __name__ == "__main__":
    if sys.argv[1:]:
        print(latency_table([int(length) for length in sys.argv[1:]]))
    else:
        replace_section(PAGE, "latency", text := section())
        print(text)
