"""Checks on a device's fields. Each takes any value, and returns it immutable or says why not."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any, TypeGuard, TypeVar

from qasmap_devices.errors import TOO_MANY_COUPLERS, FieldError
from qasmap_devices.limits import MAX_COORDINATE, MAX_COUPLERS, MAX_QUBITS

Edge = tuple[int, int]
Point = tuple[float, float]
Item = TypeVar("Item")
_NOT_TEXT = frozenset({"Cc", "Cn", "Cs", "Zl", "Zp"})
"""Unicode's categories of controls, non-characters, surrogates and line breaks."""


def checked_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """All of a device's fields, with tuples for sequences and Python's own numbers."""
    qubits = qubit_count(given["qubits"])
    if not isinstance(given["directed"], bool):
        raise FieldError("`directed` must be true or false", "directed")
    edges = _items("edges", given["edges"], lambda pair: checked_edge(pair, qubits))

    def optional(field: str, check: Callable[[Any], Item]) -> tuple[Item, ...] | None:
        return None if given[field] is None else _items(field, given[field], check)

    def one_each(
        field: str, check: Callable[[Any], Item], count: int, of: str
    ) -> tuple[Item, ...] | None:
        items = optional(field, check)
        if items is not None and len(items) != count:
            raise FieldError(
                f"`{field}` needs one entry per {of}: {count}, not {len(items)}", field
            )
        return items

    edge_errors = one_each("edge_errors", _error_rate, len(edges), "edge")
    edges, edge_errors = _without_repeats(edges, edge_errors, given["directed"])
    return {
        "name": _one_line("name", given["name"]),
        "qubits": qubits,
        "edges": edges,
        "basis": optional("basis", _gate_name) or None,
        "edge_errors": edge_errors,
        "qubit_errors": one_each("qubit_errors", _error_rate, qubits, "qubit"),
        "readout_errors": one_each("readout_errors", _error_rate, qubits, "qubit"),
        "coordinates": one_each("coordinates", _point, qubits, "qubit"),
        "source": None if given["source"] in (None, "") else _one_line("source", given["source"]),
    }


def qubit_count(value: Any, field: str = "qubits") -> int:
    if not _is_whole(value) or value < 1:
        raise FieldError("the number of qubits must be a whole number, 1 or more", field)
    if value > MAX_QUBITS:
        raise FieldError(f"a device can have at most {MAX_QUBITS:,} qubits", field)
    return int(value)


def _items(field: str, values: Any, check: Callable[[Any], Item]) -> tuple[Item, ...]:
    if not _is_list(values):
        raise FieldError(f"`{field}` must be a list", field)
    items = []
    for index, value in enumerate(values):
        if index == MAX_COUPLERS:
            too_long = f"`{field}` has more than {MAX_COUPLERS:,} entries"
            raise FieldError(TOO_MANY_COUPLERS if field == "edges" else too_long, field)
        try:
            items.append(check(value))
        except ValueError as error:
            raise FieldError(str(error), field, index) from None
    return tuple(items)


def _without_repeats(
    edges: tuple[Edge, ...], errors: tuple[float, ...] | None, directed: bool
) -> tuple[tuple[Edge, ...], tuple[float, ...] | None]:
    """Many tools list an undirected coupler once each way: the first mention stands for both."""
    first_mentions: dict[Edge, int] = {}
    for index, (a, b) in enumerate(edges):
        first = first_mentions.setdefault((a, b) if directed or a < b else (b, a), index)
        if errors and errors[first] != errors[index]:
            advice = "keep one" if edges[first] == (a, b) else "keep one, or set `directed` to true"
            message = f"coupler {a}-{b} is listed twice with different errors: {advice}"
            raise FieldError(message, "edges", index)
    kept = first_mentions.values()
    return tuple(edges[i] for i in kept), errors and tuple(errors[i] for i in kept)


def _one_line(field: str, value: Any) -> str:
    # The name goes into a comment of the mapped file, which a line break would end.
    if not isinstance(value, str) or not value.strip():
        raise FieldError(f"`{field}` must be text, and not empty", field)
    if not _NOT_TEXT.isdisjoint(map(unicodedata.category, value)):
        raise FieldError(f"`{field}` must be one line, with no control characters", field)
    return value


def checked_edge(value: Any, qubits: int) -> Edge:
    pair = tuple(value) if _is_list(value) else ()
    if len(pair) != 2 or not all(map(_is_whole, pair)):
        raise ValueError("a coupler must be two qubit numbers, such as [0, 1]")
    a, b = (checked_qubit(qubit, qubits) for qubit in pair)
    if a == b:
        raise ValueError(f"a coupler cannot join qubit {a} to itself")
    return a, b


def checked_qubit(value: Any, qubits: int) -> int:
    if not _is_whole(value):
        raise ValueError("a qubit must be a whole number")
    if not 0 <= value < qubits:
        which = f"qubit {int(value)}" if abs(value) <= 2 * MAX_QUBITS else "such qubit"
        raise ValueError(f"there is no {which}: the device has qubits 0 to {qubits - 1}")
    return int(value)


def is_rate(value: Any) -> TypeGuard[float]:
    return _is_number(value) and bool(0 <= value <= 1)


def _error_rate(value: Any) -> float:
    if not is_rate(value):
        raise ValueError("an error rate must be a number from 0 to 1")
    return float(value)


def _point(value: Any) -> Point:
    pair = tuple(value) if _is_list(value) else ()
    if len(pair) != 2 or not all(_is_number(n) and abs(n) <= MAX_COORDINATE for n in pair):
        raise ValueError(f"coordinates must be two numbers [x, y] within ±{MAX_COORDINATE:.0e}")
    x, y = (int(n) if _is_whole(n) else float(n) for n in pair)
    return x, y


def _gate_name(value: Any) -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[^\W\d]\w*", value):
        raise ValueError('`basis` must hold the names of gates, such as "cz"')
    return value.lower()


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Real) and not isinstance(value, bool)


def _is_whole(value: Any) -> bool:
    if isinstance(value, float):
        return value.is_integer()
    return isinstance(value, int | Integral) and not isinstance(value, bool)
