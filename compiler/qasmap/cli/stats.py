import json
import sys
from dataclasses import asdict

import qasmap
from qasmap.cli.common import FileArgument, JsonOption, read_input, say, show
from qasmap.cli.tables import aligned

_FIGURES = {
    "qubits": "qubits",
    "gates": "gates",
    "two_qubit_gates": "two-qubit gates",
    "t_count": "T count",
    "depth": "depth",
    "two_qubit_depth": "two-qubit depth",
    "t_depth": "T depth",
}


def run(file: FileArgument, as_json: JsonOption = False) -> None:
    """Count qubits, gates and depths, in total and by gate definition."""
    text, path = read_input(file)
    stats = qasmap.circuit_stats(text, path=path)
    # Nested loops can multiply to more digits than Python prints by default.
    sys.set_int_max_str_digits(0)
    if as_json:
        show(json.dumps(asdict(stats), indent=2) + "\n")
        return
    totals = [(label, getattr(stats, field)) for field, label in _FIGURES.items()]
    totals.insert(1, ("bits", stats.bits))
    rows = [[label, f"{number:,}"] for label, number in totals] + [["operations", ""]]
    rows += [[f"  {name}", f"{count:,}"] for name, count in stats.operations.items()]
    show("".join(aligned(rows)))
    if stats.definitions:
        rows = [["definition", *_FIGURES.values()]]
        for name, each in stats.definitions.items():
            rows.append([name, *(f"{getattr(each, field):,}" for field in _FIGURES)])
        show("\n" + "".join(aligned(rows)))
    if max(stats.two_qubit_depth, stats.t_depth) > stats.depth:
        say("note: a gate such as ccx counts once in gates and depth, and is opened for the others")
    if not stats.exact:
        say("note: not exact, because of a branch, an open-ended loop or too many distinct angles")
