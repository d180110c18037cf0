"""The totals above the file, and what can be done about them.

3 SWAPs, depth 14, 92.4% success on ibm_fez | Map | Preview | Choose a device | Compare devices
"""

from typing import NamedTuple

from qasmap.comparison import Comparison
from qasmap.errors import printable
from qasmap.report import Report
from qasmap.success import percentage
from qasmap_lsp.snapshot import Snapshot

MAP = "qasmap.map"
PREVIEW = "qasmap.preview"
CHOOSE_DEVICE = "qasmap.chooseDevice"
COMPARE_DEVICES = "qasmap.compareDevices"
VERIFY = "qasmap.verify"


class Lens(NamedTuple):
    title: str
    command: str


def lenses(snapshot: Snapshot, report: Report | None, is_mapping: bool) -> list[Lens]:
    """`report` can be that of an earlier text, so that the row does not flicker during typing."""
    compare = Lens("Compare devices", COMPARE_DEVICES)
    if snapshot.device is None:
        return [Lens("Choose a device", CHOOSE_DEVICE), compare]
    device = printable(snapshot.device.name)
    if not snapshot.is_mappable:
        summary = f"Fix the errors to map to {device}"
    elif report is None:
        summary = f"Mapping to {device} …" if is_mapping else f"Not mapped to {device}"
    else:
        remark = " …" if is_mapping else " (optimal)" if report.optimal else ""
        summary = f"{figures(report)} on {device}{remark}"
    row = [Lens(summary, PREVIEW)]
    if snapshot.can_be_rewritten:
        row += [Lens("Map", MAP), Lens("Preview", PREVIEW)]
    return [*row, Lens("Choose a device", CHOOSE_DEVICE), compare]


def figures(row: Report | Comparison) -> str:
    swaps, bridges, success = row.swaps or 0, row.bridges, row.estimated_success
    cost = _counted(swaps, "SWAP") + (f" + {_counted(bridges, 'bridge')}" if bridges else "")
    return f"{cost}, depth {row.depth}" + (
        "" if success is None else f", {percentage(success)} success"
    )


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
