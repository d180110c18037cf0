"""Hovers that need the mapping: where a qubit is at this line, what a gate costs, and its risk."""

import re

from qasmap.base.arrays import IntTable
from qasmap.base.problems import Span
from qasmap.target.durations import time_text
from qasmap.target.infidelity import percentage
from qasmap_lsp.features.hints import enumeration
from qasmap_lsp.mapped import Findings
from qasmap_lsp.markdown import escape
from qasmap_lsp.snapshot import Snapshot

_OPERAND = re.compile(r"(\$(?=\d)|[^\W\d]\w*)(?:\s*\[\s*(\d{1,9})\s*\]|(\d{1,9}))?")


def layout_hover(snapshot: Snapshot, findings: Findings, offset: int) -> tuple[Span, str] | None:
    rows = _operands_at(findings, offset)
    if not len(rows):
        return None
    operands = _OPERAND.finditer(snapshot.text, *rows[0, :2].tolist())
    operand = next((each for each in operands if each.start() <= offset < each.end()), None)
    registers = snapshot.analysis.circuit.qubit_registers
    register = next((each for each in registers if operand and each.name == operand[1]), None)
    if operand is None or register is None:
        return None
    index = operand[2] or operand[3]
    members = register.members[int(index) : int(index) + 1] if index else register.members
    # A statement can move a qubit that it uses twice; the first place is the one it comes to.
    physical = {qubit: place for qubit, place in rows[::-1, 2:].tolist() if qubit in members}
    facts = [f"`{register.member_name(q)}` is on qubit **{physical[q]}**" for q in sorted(physical)]
    return (
        (Span(*operand.span()), f"At this line, {enumeration(facts)} of the chip.")
        if facts
        else None
    )


def cost_hover(snapshot: Snapshot, findings: Findings, offset: int) -> tuple[Span, str] | None:
    rows = findings.hints.ending_in(Span(offset + 1, len(snapshot.text)))
    if not len(rows) or rows[0, 0] > offset:
        return None
    start, end, number = rows[0].tolist()
    label, tooltip = findings.hints.text(number)
    tooltip = escape(tooltip)
    return Span(start, end), f"**{label}**: {tooltip}" if label.startswith("+") else tooltip


def success_hover(snapshot: Snapshot, findings: Findings, offset: int) -> tuple[Span, str] | None:
    """The errors where a statement runs, and the whole circuit's chance and duration."""
    rows, device = _operands_at(findings, offset), snapshot.device
    report = findings.report
    success = report.estimated_success
    if not len(rows) or device is None or success is None:
        return None
    physical, rates = rows[:, 3].tolist(), {}
    if len(physical) == 2:
        rates[f"Coupler {physical[0]}–{physical[1]}"] = device.coupler_error(*physical)
    elif len(physical) == 1:
        for kind, errors in (("Gate", device.qubit_errors), ("Readout", device.readout_errors)):
            rates[f"{kind} on qubit {physical[0]}"] = errors[physical[0]] if errors else None
    facts = "".join(f"{what}: {percentage(rate)} error. " for what, rate in rates.items() if rate)
    text = f"{facts}Estimated success of the circuit: **{percentage(success)}**."
    if report.duration is not None and report.idle_time is not None:
        duration, idle = time_text(report.duration), time_text(report.idle_time)
        text += f" It lasts **{duration}** at a two-qubit depth of {report.two_qubit_depth:,},"
        text += f" and its qubits idle for {idle} in all."
    return Span(*rows[0, :2].tolist()), text


FINDING_HOVERS = (layout_hover, cost_hover, success_hover)


def _operands_at(findings: Findings, offset: int) -> IntTable:
    """The rows of the statement at `offset`."""
    starts = findings.operands[:, 0]
    last = int(starts.searchsorted(starts.dtype.type(offset), "right"))
    if not last or offset >= findings.operands[last - 1, 1]:
        return findings.operands[:0]
    return findings.operands[starts.searchsorted(starts[last - 1]) : last]
