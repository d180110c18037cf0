"""How soon the language server answers a keystroke, and whether its memory grows.

python -m benchmarks.latency            rewrites its section of docs/benchmarks.md
python -m benchmarks.latency 100 10000  only prints the figures for those lengths
"""

import os
import platform
import random
import re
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
MAPPINGS = {100: 40, 10_000: 10, 200_000: 2}
"""How many keystrokes are followed until the search ends, by the length of the file."""
READINGS = 10
HOVERS = 200
MEMORY_LINES, MEMORY_EDITS, MEMORY_READINGS = 10_000, 2_000, 5
LINES_IN_VIEW = 60
ROWS = {
    "qiskit": "`qiskit.qasm2.loads` reads the file",
    "diagnostics": "Keystroke to diagnostics",
    "costs": "Keystroke to new costs",
    "settled": "Keystroke to a verified mapping, after the search",
    "idle": "Hover, idle",
    "busy": "Hover, while mapping",
}
CAPABILITIES = {
    "workspace": {"inlayHint": {"refreshSupport": True}},
    "experimental": {"qasmapStatus": True},
}
_RETYPED = re.compile(r"cx q\[\d\], q\[1\d\];")
"""Any digit can take the place of the first."""


def circuit(length: int) -> list[str]:
    """Two lines in five are a CX on a random pair, and every angle differs."""
    rng = random.Random(length)
    lines = [f"// qasmap: device={DEVICE}", "OPENQASM 2.0;", 'include "qelib1.inc";']
    lines.append(f"qreg q[{QUBITS}];")
    while len(lines) < length:
        a, b = rng.sample(range(QUBITS), 2)
        pair, turn = f"cx q[{a}], q[{b}];", f"rz({rng.random():.6f}) q[{a}];"
        lines.append(rng.choice([pair, pair, turn, f"h q[{a}];", f"t q[{a}];"]))
    return lines


class Typist:
    """Edits one open file."""

    def __init__(self, client: StdioClient, lines: list[str], name: str = "latency") -> None:
        self.client, self.lines, self.uri = client, [*lines], f"untitled:{name}.qasm"
        self.line = self.version = 0
        self._rng = random.Random(0)
        self._retyped = [number for number, line in enumerate(lines) if _RETYPED.match(line)]
        item = {"uri": self.uri, "languageId": "openqasm", "version": 0, "text": "\n".join(lines)}
        client.notify("textDocument/didOpen", textDocument=item)

    def press(self) -> float:
        """Retypes a digit of a random CX, so that each keystroke needs mapping."""
        self.line = self._rng.choice(self._retyped)
        old = self.lines[self.line]
        digit = self._rng.choice([each for each in "0123456789" if each != old[5]])
        self.lines[self.line] = old[:5] + digit + old[6:]
        return self.replace((self.line, 5), (self.line, 6), digit)

    def replace(self, start: tuple[int, int], end: tuple[int, int], text: str) -> float:
        self.version += 1
        change = {"range": _range(start, end), "text": text}
        document = {"uri": self.uri, "version": self.version}
        pressed = time.perf_counter()
        self.client.notify("textDocument/didChange", textDocument=document, contentChanges=[change])
        return pressed

    def is_current(self, params: Message) -> bool:
        return (params["uri"], params["version"]) == (self.uri, self.version)

    def has_costs(self, status: Message) -> bool:
        return self.is_current(status) and "swaps" in status

    def is_ready(self, status: Message) -> bool:
        assert status["state"] in ("mapping", "ready"), status
        return self.is_current(status) and status["state"] == "ready"

    def settle(self) -> float:
        return self.client.wait_for("qasmap/status", self.is_ready)

    def diagnostics(self) -> float:
        return self.client.wait_for("textDocument/publishDiagnostics", self.is_current)

    def hints(self, first: int, count: int) -> list[Message]:
        where = _range((first, 0), (first + count, 0))
        hints: list[Message] = self.client.request(
            "textDocument/inlayHint", textDocument={"uri": self.uri}, range=where
        )
        return hints

    def costs(self) -> float:
        """When the totals of the latest text are known, and its hints in view have come."""
        self.client.wait_for("qasmap/status", self.has_costs)
        assert self.hints(max(0, self.line - LINES_IN_VIEW // 2), LINES_IN_VIEW)
        return time.perf_counter()

    def hover(self) -> float:
        time.sleep(0.002)
        where = {"textDocument": {"uri": self.uri}, "position": {"line": self.line, "character": 3}}
        asked = time.perf_counter()
        self.client.request("textDocument/hover", **where)
        return time.perf_counter() - asked


def _range(start: tuple[int, int], end: tuple[int, int]) -> Message:
    places = ({"line": line, "character": column} for line, column in (start, end))
    return dict(zip(("start", "end"), places, strict=True))


@contextmanager
def typing_in(lines: list[str]) -> Iterator[Typist]:
    with closing(StdioClient(CAPABILITIES)) as client:
        typist = Typist(client, lines)
        typist.settle()
        yield typist


def keystrokes(typist: Typist) -> dict[str, list[float]]:
    seconds = defaultdict(list)
    for _ in range(KEYSTROKES):
        pressed = typist.press()
        seconds["diagnostics"].append(typist.diagnostics() - pressed)
        seconds["costs"].append(typist.costs() - pressed)
        time.sleep(KEYSTROKE_SECONDS)
    return seconds


def latencies(length: int) -> dict[str, list[float]]:
    lines = circuit(length)
    text = "\n".join(lines)
    with typing_in(lines) as typist:
        client = typist.client
        readings = repeat(lambda: qasm2.loads(text), number=1, repeat=READINGS)
        seconds = keystrokes(typist) | {"qiskit": readings, "settled": [], "busy": []}
        for _ in range(MAPPINGS.get(length, 2)):
            pressed = typist.press()
            seconds["settled"].append(typist.settle() - pressed)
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
            typist.costs()
            if edit % 50 == 0:
                typist.settle()
            if edit % (MEMORY_EDITS // MEMORY_READINGS) == 0:
                readings.append((server.memory_info().rss, worker.memory_info().rss))
    return readings


def cell(seconds: list[float]) -> str:
    milliseconds = np.percentile(seconds, (50, 95)) * 1000
    return " / ".join(f"{each:,.{1 if each < 100 else 0}f}" for each in milliseconds)


def latency_table(lengths: list[int]) -> str:
    runs = [latencies(length) for length in lengths]
    rows = [[title, *(cell(run[row]) for run in runs)] for row, title in ROWS.items()]
    ratios = (np.median(run["costs"]) / np.median(run["diagnostics"]) for run in runs)
    rows.insert(3, ["The same, over the time to diagnostics", *(f"{x:.1f}x" for x in ratios)])
    return table(["Milliseconds, p50 / p95", *(f"{length:,} lines" for length in lengths)], rows)


def neighbor_table() -> str:
    """A short file's times by itself, and while a long one is read and mapped."""
    with typing_in(circuit(min(MAPPINGS))) as typist:
        alone = keystrokes(typist)
        neighbor = Typist(typist.client, circuit(max(MAPPINGS)), "neighbor")
        beside = keystrokes(typist)
        assert not typist.client.heard("qasmap/status", neighbor.is_ready)
    return table(
        ["Milliseconds, p50 / p95", "Alone", f"While {max(MAPPINGS):,} lines are opened"],
        ([ROWS[row], cell(alone[row]), cell(beside[row])] for row in alone),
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
changes a digit of a random CX. Diagnostics and costs are timed over {KEYSTROKES} keystrokes, with
pauses of {KEYSTROKE_SECONDS} s in which the search starts; the verified mapping over {counts}
keystrokes for the three lengths; Qiskit over {READINGS} readings, with the server idle; and hovers
over {HOVERS} or more. New costs are the file's swaps and bridges, and the hints of
the {LINES_IN_VIEW} lines in view.
This run: {os.cpu_count()} cores ({platform.machine()}) at a load of {psutil.getloadavg()[1]:.1f}, \
Python {platform.python_version()}, Qiskit {qiskit.__version__}.

{latency_table(list(MAPPINGS))}
The file of {min(MAPPINGS)} lines is then edited beside a slow one.

{neighbor_table()}
Memory is read during {MEMORY_EDITS:,} keystrokes in the file of {MEMORY_LINES:,} lines. Each waits
for its costs, and every 50th for the search; the other searches are cancelled.

{memory_table()}"""


if __name__ == "__main__":
    if sys.argv[1:]:
        print(latency_table([int(length) for length in sys.argv[1:]]))
    else:
        replace_section(PAGE, "latency", text := section())
        print(text)
