"""How still the editor's hints keep during edits, and what that costs in swaps.

python -m benchmarks.steadiness      rewrites its section of docs/benchmarks.md
python -m benchmarks.steadiness 50   only prints the figures for that many edits
"""

import random
import re
import sys
from typing import NamedTuple

import numpy as np
import psutil

import qasmap
from benchmarks.latency import DEVICE, QUBITS, Typist, circuit, typing_in
from benchmarks.page import PAGE, replace_section, table

GATES, HEAD_LINES = 420, 4
CIRCUITS, ADDITIONS, EDITS, MEMORY_READINGS = 10, 50, 500, 5


class Outcome(NamedTuple):
    """Of one edit, once the search has ended."""

    changed_lines: int
    excess: float
    """The moves shown, over those of a fresh mapping."""
    adds_up: bool
    resident: int


def random_gate(rng: random.Random, cx_share: float) -> str:
    a, b = rng.sample(range(QUBITS), 2)
    return f"cx q[{a}], q[{b}];" if rng.random() < cx_share else f"{rng.choice('ht')} q[{a}];"


def labels(typist: Typist) -> list[str]:
    """Each line's hint, once the search has ended."""
    typist.settle()
    found = [""] * len(typist.lines)
    for hint in typist.hints(0, len(found)):
        found[hint["position"]["line"]] = hint["label"]
    return found


def edit(typist: Typist, line: int, removed: int, added: list[str]) -> tuple[int, list[str]]:
    """Replaces some lines. Returns how many lines' hints changed, and the new hints."""
    before = labels(typist)
    before[line : line + removed] = [""] * len(added)
    typist.lines[line : line + removed] = added
    typist.replace((line, 0), (line + removed, 0), "".join(f"{each}\n" for each in added))
    after = labels(typist)
    return sum(old != new for old, new in zip(before, after, strict=True)), after


def additions(count: int) -> list[int]:
    """The lines whose hint changes when a CX is added, each time to a file just opened."""
    # Several circuits, since a file whose first search was unlucky soon gets a new mapping.
    rng, long, changes = random.Random(0), circuit(HEAD_LINES + GATES * CIRCUITS), []
    with typing_in(long[: HEAD_LINES + GATES]) as first:
        for number in range(count):
            start = HEAD_LINES + GATES * (number * CIRCUITS // ADDITIONS)
            lines = long[:HEAD_LINES] + long[start : start + GATES]
            typist = Typist(first.client, lines, str(number))
            line = rng.randrange(HEAD_LINES, len(lines))
            changes.append(edit(typist, line, 0, [random_gate(rng, 1)])[0])
            typist.client.notify("textDocument/didClose", textDocument={"uri": typist.uri})
    return changes


def session(count: int) -> list[Outcome]:
    """Adds, removes and replaces random gates, one after another in one file."""
    rng, outcomes = random.Random(1), []
    with typing_in(circuit(HEAD_LINES + GATES)) as typist:
        server = psutil.Process(typist.client.process.pid)
        for _ in range(count):
            removed, added = rng.choice([(0, 1), (1, 0), (1, 1)])
            line = rng.randrange(HEAD_LINES, len(typist.lines) - 1)
            changed, hints = edit(typist, line, removed, [random_gate(rng, 0.4)] * added)
            swaps, bridges = (
                sum(map(int, re.findall(rf"\+(\d+) {noun}", " ".join(hints))))
                for noun in ("SWAP", "bridge")
            )
            text = "\n".join(typist.lines)
            mapped = typist.client.request("qasmap/mapped", uri=typist.uri)["text"]
            # The source has no swaps, and a bridge is four CX in place of one.
            inserted = mapped.count("\nswap "), mapped.count("\ncx ") - text.count("\ncx ")
            fresh = qasmap.map_circuit(text, DEVICE)
            excess = (swaps + bridges) / (fresh.swaps + fresh.bridges) - 1
            resident = sum(each.memory_info().rss for each in (server, *server.children()))
            outcomes.append(Outcome(changed, excess, inserted == (swaps, 3 * bridges), resident))
    return outcomes


def figures(edits: int) -> str:
    def spread(values: list[int]) -> str:
        return " / ".join(f"{each:.0f}" for each in np.percentile(values, (50, 90, 100)))

    changes, outcomes = additions(min(edits, ADDITIONS)), session(edits)
    changed, excess, adds_up, resident = map(list, zip(*outcomes, strict=True))
    readings = resident[::-1][:: max(1, edits // MEMORY_READINGS)][::-1]
    rows = {
        "Lines whose hint changes when one CX is added: median / p90 / most": spread(changes),
        f"The same, for each of {edits} edits in a row": spread(changed),
        "Edits after which more than 50 lines change": sum(each > 50 for each in changed),
        "Swaps and bridges shown, against a fresh mapping: mean / most": (
            f"{np.mean(excess):+.1%} / {max(excess):+.1%}"
        ),
        "Edits after which the hints add up to the mapped text": f"{sum(adds_up)} of {edits}",
        "Resident MiB of server and worker, at even steps": ", ".join(
            f"{each / 2**20:.0f}" for each in readings
        ),
    }
    return table(["Once the search has ended", ""], rows.items())


def section() -> str:
    return f"""## Steady hints

`python -m benchmarks.steadiness` drives `qasmap-lsp` over stdio and writes this section. The file
is a random circuit of {GATES} gates on {QUBITS} qubits, two in five of them CX, on `{DEVICE}`. The
first row adds a random CX at a random line of a file just opened, {ADDITIONS} times over {CIRCUITS}
such circuits. The others are of one run of edits, each of which adds, removes or replaces a random
gate. A fresh mapping is what `qasmap map` gives for the same text.

{figures(EDITS)}"""


if __name__ == "__main__":
    if sys.argv[1:]:
        print(figures(int(sys.argv[1])))
    else:
        replace_section(PAGE, "steadiness", text := section())
        print(text)
