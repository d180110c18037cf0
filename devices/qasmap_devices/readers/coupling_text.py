"""SIPF's coupling text: the numbers of qubits and couplers, a coupler per line, then anything.

3 2
0 1
1 2

0--1--2
"""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

from qasmap_devices.device import Device
from qasmap_devices.errors import DeviceError, FieldError, error_at
from qasmap_devices.readers.edge_list import has_header

_ROW = re.compile(r"^[^\S\n]*(?!#|//)([^\s,;].*)", re.MULTILINE)
"""A line that is neither empty nor a comment."""
_PAIR = re.compile(r"(-?[0-9]{1,18})[\s,;]+(-?[0-9]{1,18})[\s,;]*(?:(?:#|//).*)?")
_TITLE_ROWS = 3


def recognizes(text: str) -> bool:
    """A plain list of couplers looks the same, but its first line does not count the rest."""
    rows = _ROW.finditer(text)
    header = _header(rows)
    if header is None or has_header(text):
        return False
    qubits, promised = header[1]
    pairs = list(takewhile(bool, map(_pair, rows)))
    last = max((max(pair) for pair in pairs if pair), default=0)
    return qubits > last or (qubits == last > 1 and promised == len(pairs))


def read(text: str, name: str) -> Device:
    rows = _ROW.finditer(text)
    header = _header(rows)
    assert header
    start, (qubits, promised) = header
    edges: list[tuple[int, int]] = []
    offsets: list[int] = []

    def miscounted(found: str, offset: int) -> DeviceError:
        message = f"the first line gives {qubits} qubits and {promised} couplers, but {found}"
        advice = "if that line is a coupler, write the header `source target` above it"
        return error_at(f"{message}; {advice}", text, offset)

    for row in rows:
        pair = _pair(row)
        if pair is None and len(edges) >= promised:
            break
        if pair is None:
            raise miscounted(f"coupler {len(edges) + 1} is not two qubit numbers", row.start(1))
        if len(edges) >= promised:
            raise miscounted("more follow", row.start(1))
        edges.append(pair)
        offsets.append(row.start(1))
    if len(edges) != promised:
        raise miscounted(f"the file lists {len(edges)}", start)
    try:
        return Device(name, qubits, tuple(edges))
    except FieldError as error:
        offset = start if error.index is None else offsets[error.index]
        raise error_at(error.message, text, offset) from None


def _header(rows: Iterator[re.Match[str]]) -> tuple[int, tuple[int, int]] | None:
    """Where the counts stand, and what they are. A title may come first."""
    for row in islice(rows, _TITLE_ROWS + 1):
        if counts := _pair(row):
            return row.start(1), counts
        if row[1][0].isdigit():
            break
    return None


def _pair(row: re.Match[str]) -> tuple[int, int] | None:
    pair = _PAIR.fullmatch(row[1])
    return (int(pair[1]), int(pair[2])) if pair else None
