"""Couplers alone, a line each: `0 1`, `0,1`, `0-1`, `(0, 1)` or `0 -> 1`, or a table of them.

source,target,error
0,1,0.004
"""

import re
from collections.abc import Iterator
from itertools import islice

from qasmap_devices.device import Device
from qasmap_devices.errors import DeviceError
from qasmap_devices.limits import MAX_QUBITS
from qasmap_devices.readers.table import Row, Table, find_table
from qasmap_devices.survey import Survey, infidelity, survey_of_couplers
from qasmap_devices.validation import Edge, checked_edge

_QUBIT = r"[qQ$]?([0-9]{1,9})(?:\.0+)?"
_COUPLER = re.compile(
    rf"""[\s,;(\["']*{_QUBIT}["']?(\s*(?:->|<->|--?)\s*|[\s,;|]+)["']?{_QUBIT}(?![0-9.])"""
    r"""[\s,;)\]{}"']*(.*)"""
)
_DAMAGED = re.compile(r"[0-9].*|[^,;\t]*[,;\t] *[0-9]+|(?i:nan|n/a) [0-9]+")
"""A first line that is a broken coupler, rather than a title."""
_FIRST = r"source|src|from|control|u|a|i|(?:q|qubit|node) ?[0-9ai]"
_SECOND = r"target|dst|to|v|b|j|(?:q|qubit|node) ?[0-9bj]"
_COMMENT = re.compile("#(?![A-Z/0]+[!?,;])|//")
"""But not a spreadsheet's `#REF!`."""
_TITLE_ROWS = 3

Coupler = tuple[Row, Edge, float | None]


def recognizes(text: str) -> bool:
    lines = islice(_lines(text), _TITLE_ROWS + 1)
    return has_header(text) or any(_COUPLER.fullmatch(row.cells[0]) for row in lines)


def has_header(text: str) -> bool:
    return _table(text) is not None


def read(text: str, name: str) -> Device:
    if table := _table(text):
        couplers, one_way = list(_tabled(table)), "control" in table.header.cells
    else:
        couplers, one_way = _listed(text)
    if not couplers:
        raise DeviceError("the list has no couplers")
    return _survey(name, couplers, one_way).device()


def _survey(name: str, couplers: list[Coupler], one_way: bool) -> Survey:
    arcs: dict[Edge, float | None] = {}
    for row, ends, error in couplers:
        try:
            a, b = checked_edge(ends, MAX_QUBITS)
        except ValueError as fault:
            raise row.fault(str(fault)) from None
        if arcs.setdefault((a, b), error) != error:
            raise row.fault(f"coupler {a}-{b} is listed twice with different errors")
    return survey_of_couplers(name, arcs, one_way)


def _table(text: str) -> Table | None:
    # `q0,q1` is a header, unless the other rows are written that way too.
    writes_q = len(re.findall(r"(?i)\bq[0-9]", text[:1000])) > 2

    def is_header(names: list[str]) -> bool:
        ends = _end_columns(names)
        return len(ends) == 2 and not (writes_q and re.fullmatch(_QUBIT, names[ends[0]]))

    table = find_table(text, is_header)
    # Columns may also be set apart by spaces alone.
    return table or find_table(re.sub("[ \t]+", "\t", text.replace("\n ", "\n")), is_header)


def _end_columns(names: list[str]) -> list[int]:
    ends = [i for i, name in enumerate(names) if re.fullmatch(f"{_FIRST}|{_SECOND}", name)]
    return sorted(ends, key=lambda column: not re.fullmatch(_FIRST, names[column]))


def _tabled(table: Table) -> Iterator[Coupler]:
    ends = _end_columns(table.header.cells)
    errors, fidelities = (
        table.column(r".*\b(?:error|infidelity).*"),
        table.column(r".*\bfidelity.*"),
    )
    for row in table.body:
        a, b = (re.fullmatch(_QUBIT, row.cell(column)) for column in ends)
        if not a or not b:
            raise row.fault("a coupler must be two qubit numbers")
        error = None
        if text := row.cell(errors):
            error = row.rate(text, "an error")
        elif text := row.cell(fidelities):
            error = infidelity(row.rate(text, "a fidelity"))
        yield row, (int(a[1]), int(b[1])), error


def _listed(text: str) -> tuple[list[Coupler], bool]:
    """The couplers, and whether any is written with an arrow."""
    couplers: list[Coupler] = []
    lines = []
    for row in _lines(text):
        line = _COUPLER.fullmatch(row.cells[0])
        if not line and not couplers and not _DAMAGED.fullmatch(row.cells[0]):
            continue
        if not line:
            raise row.fault("a coupler must be two qubit numbers")
        if line[4]:
            raise row.fault(
                "a line must hold just two qubits, unless a header such as `source,target,error` "
                "or `source,target,fidelity` says what the rest is"
            )
        lines.append(line[2].strip())
        couplers.append((row, (int(line[1]), int(line[3])), None))
    if "->" not in lines:
        return couplers, False
    both_ways = (each for each, joint in zip(couplers, lines, strict=True) if joint != "->")
    return couplers + [(row, (b, a), None) for row, (a, b), _ in both_ways], True


def _lines(text: str) -> Iterator[Row]:
    for number, line in enumerate(text.split("\n"), 1):
        if content := _COMMENT.split(line, 1)[0].strip(" \t\xa0,;|[]\"'"):
            yield Row(number, [content])
