import json
from dataclasses import asdict

import qasmap
from qasmap.cli.common import FileArgument, JsonOption, read_input, show


def run(file: FileArgument, as_json: JsonOption = False) -> None:
    """Count a circuit's qubits, gates and depth."""
    text, path = read_input(file)
    figures = asdict(qasmap.circuit_stats(text, path=path))
    if as_json:
        show(json.dumps(figures, indent=2) + "\n")
        return
    operations = figures.pop("operations")
    rows = [(name.replace("two_", "two-").replace("_", " "), n) for name, n in figures.items()]
    rows += [(f"  {name}", count) for name, count in operations.items()]
    lines = [f"{label:<18}{number:>10,}\n" for label, number in rows]
    lines.insert(len(figures), "operations\n")
    show("".join(lines))
