"""The totals above the file, and what can be done about them.

3 SWAPs, depth 14 on ibm_fez | Map | Preview | Choose a device | Compare devices | Simulate
"""

from typing import NamedTuple

from qasmap.base.errors import printable
from qasmap.base.problems import Span
from qasmap.base.words import counted
from qasmap.driver.comparison import Comparison
from qasmap.driver.report import Report
from qasmap.target.durations import time_text
from qasmap.target.infidelity import percentage
from qasmap_lsp.mapped import SavedMapping
from qasmap_lsp.protocol import Command
from qasmap_lsp.snapshot import Snapshot


class Lens(NamedTuple):
    title: str
    command: str
    """Empty for a mere label."""


def lenses(
    snapshot: Snapshot, report: Report | None, is_mapping: bool, saved: SavedMapping | None = None
) -> list[Lens]:
    """The row of lenses. `report` can be of an earlier text, so that it does not flicker."""
    if snapshot.includer:
        return [Lens(f"Read as a part of {printable(snapshot.includer.name)}", "")]
    row = _mapping_lenses(snapshot, report, is_mapping)
    is_comparable = saved and snapshot.is_mappable and saved.setup == snapshot.setup
    if is_comparable and saved and report and (change := _change(saved.report, report)):
        row.insert(1, Lens(f"{change} since the last save", ""))
    if file := snapshot.mapped_file:
        if snapshot.can_be_rewritten or report is None:
            # The figures beside it are those of mapping it again.
            row.insert(0, Lens(f"Has {counted(len(file.swaps), 'SWAP')}", ""))
        row.append(Lens("Unmap", Command.UNMAP))
    row += [
        Lens("Choose a device", Command.CHOOSE_DEVICE),
        Lens("Compare devices", Command.COMPARE_DEVICES),
    ]
    if snapshot.analysis.circuit.qubit_count:
        row.append(Lens("Simulate", Command.SIMULATE))
    return row


def timing_lenses(snapshot: Snapshot, report: Report | None) -> list[tuple[Span, str]]:
    """A row above the qubits' declaration, since the first has no room left.

    It stays while the file has an error, or the text below it would jump at each keystroke.
    """
    circuit = snapshot.analysis.circuit
    if snapshot.includer or not (snapshot.device and report and circuit.qubit_registers):
        return []
    if report.duration is None or report.idle_time is None:
        return []
    title = (
        f"Lasts {time_text(report.duration)} · two-qubit depth {report.two_qubit_depth:,}"
        f" · qubits idle for {time_text(report.idle_time)} in all"
    )
    return [(circuit.qubit_registers[0].span, title)]


def _mapping_lenses(snapshot: Snapshot, report: Report | None, is_mapping: bool) -> list[Lens]:
    if snapshot.device is None:
        return []
    device = printable(snapshot.device.name)
    if not snapshot.is_mappable:
        summary = f"Fix the errors to map to {device}"
    elif report is None:
        summary = f"Mapping to {device} …" if is_mapping else f"Not mapped to {device}"
    else:
        remark = " …" if is_mapping else " (optimal)" if report.optimal else ""
        summary = f"{figures(report)} on {device}{remark}"
    row = [Lens(summary, Command.PREVIEW)]
    if snapshot.can_be_rewritten:
        row += [Lens("Map", Command.MAP), Lens("Preview", Command.PREVIEW)]
    return row


def _change(old: Report, new: Report) -> str:
    """Such as `+2 SWAPs -1 bridge`; empty if there is none."""
    changes = [(new.swaps - old.swaps, "SWAP"), (new.bridges - old.bridges, "bridge")]
    if old.resynthesized or new.resynthesized:
        changes = [(new.two_qubit_gates - old.two_qubit_gates, "two-qubit gate")]
    return " ".join(f"{'+' if n > 0 else '-'}{counted(abs(n), noun)}" for n, noun in changes if n)


def figures(row: Report | Comparison) -> str:
    swaps, bridges, success = row.swaps or 0, row.bridges, row.estimated_success
    cost = counted(swaps, "SWAP") + (f" + {counted(bridges, 'bridge')}" if bridges else "")
    if isinstance(row, Report) and row.resynthesized:
        cost = f"Resynthesised: {counted(row.two_qubit_gates, 'two-qubit gate')}"
    parts = [cost, f"depth {row.depth}"]
    return ", ".join(parts if success is None else [*parts, f"{percentage(success)} success"])
