"""Checks on a device's fields. Each takes any value, and returns it immutable or says why not."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from numbers import Integral, Real
from typing import Any, TypeGuard, TypeVar

from qasmap_devices.errors import TOO_MANY_COUPLERS, FieldError, quoted
from qasmap_devices.gates import FEATURES, DeviceGate, Timing
from qasmap_devices.limits import MAX_COORDINATE, MAX_COUPLERS, MAX_GATES, MAX_QUBITS, MAX_SECONDS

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
    kept = _first_mentions(edges, edge_errors, given["directed"])
    gates = _gates(given["gates"], qubits, len(edges))
    return {
        "name": _one_line("name", given["name"]),
        "qubits": qubits,
        "edges": _select(edges, kept),
        "basis": optional("basis", _gate_name) or None,
        "edge_errors": _select(edge_errors, kept),
        "qubit_errors": one_each("qubit_errors", _error_rate, qubits, "qubit"),
        "readout_errors": one_each("readout_errors", _error_rate, qubits, "qubit"),
        "coordinates": one_each("coordinates", _point, qubits, "qubit"),
        "source": None if given["source"] in (None, "") else _one_line("source", given["source"]),
        "gates": tuple(_on_edges(gate, kept) for gate in gates) or None,
        "t1": one_each("t1", _coherence_time, qubits, "qubit"),
        "t2": one_each("t2", _coherence_time, qubits, "qubit"),
        "timing": None if given["timing"] is None else _timing(given["timing"]),
        "features": optional("features", _feature),
        "grid_qubits": one_each("grid_qubits", _grid_qubit, qubits, "qubit"),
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


def _first_mentions(
    edges: tuple[Edge, ...], errors: tuple[float, ...] | None, directed: bool
) -> list[int]:
    """Many tools list an undirected coupler once each way: the first mention stands for both."""
    first_mentions: dict[Edge, int] = {}
    for index, (a, b) in enumerate(edges):
        first = first_mentions.setdefault((a, b) if directed or a < b else (b, a), index)
        if errors and errors[first] != errors[index]:
            advice = "keep one" if edges[first] == (a, b) else "keep one, or set `directed` to true"
            message = f"coupler {a}-{b} is listed twice with different errors: {advice}"
            raise FieldError(message, "edges", index)
    return list(first_mentions.values())


def _select(items: tuple[Item, ...] | None, kept: list[int]) -> tuple[Item, ...] | None:
    return items and tuple(items[index] for index in kept)


def _on_edges(gate: DeviceGate, kept: list[int]) -> DeviceGate:
    if gate.qubits == 1:
        return gate
    return replace(gate, errors=_select(gate.errors, kept), durations=_select(gate.durations, kept))


def _gates(values: Any, qubits: int, edges: int) -> tuple[DeviceGate, ...]:
    names: set[str] = set()

    def checked_gate(value: Any) -> DeviceGate:
        gate = _gate(_members(value, DeviceGate, "a gate"), qubits, edges)
        if gate.name in names:
            raise ValueError(f"the gate {quoted(gate.name)} is listed twice")
        if len(names) == MAX_GATES:
            raise ValueError(f"a device can describe at most {MAX_GATES} gates")
        names.add(gate.name)
        return gate

    return () if values is None else _items("gates", values, checked_gate)


def _gate(given: Mapping[str, Any], qubits: int, edges: int) -> DeviceGate:
    name, width = _gate_name(given.get("name"), "a gate needs a `name`"), given.get("qubits", 1)
    if not _is_whole(width) or width not in (1, 2):
        raise ValueError("a gate's `qubits` must be 1 or 2")
    count, of = (qubits, "qubit") if width == 1 else (edges, "edge")

    def figures(key: str, check: Callable[[Any], Item]) -> tuple[Item, ...] | None:
        if (value := given.get(key)) is None:
            return None
        items = tuple(map(check, value)) if _is_list(value) else (check(value),) * count
        if len(items) != count:
            raise ValueError(
                f"`{key}` of {quoted(name)} needs one number, "
                f"or one per {of}: {count}, not {len(items)}"
            )
        return items or None

    angles, bounds = _angles(given, "angles"), _angles(given, "angle_range")
    if bounds and (len(bounds) != 2 or bounds[0] > bounds[1]):
        raise ValueError("`angle_range` must be the least angle and the greatest")
    errors, durations = figures("errors", _error_rate), figures("durations", _duration)
    angle_range = (bounds[0], bounds[1]) if bounds else None
    return DeviceGate(name, int(width), errors, durations, angles, angle_range)


def _angles(given: Mapping[str, Any], key: str) -> tuple[float, ...] | None:
    if given.get(key) is None:
        return None
    angles = tuple(given[key]) if _is_list(given[key]) else ()
    if not angles or not all(_is_number(angle) and abs(angle) < 1e9 for angle in angles):
        raise ValueError(f"`{key}` must be a list of numbers, in radians")
    return tuple(map(float, angles))


def _timing(value: Any) -> Timing:
    try:
        ticks = _members(value, Timing, "`timing`")
    except ValueError as error:
        raise FieldError(str(error), "timing") from None
    if not is_seconds(dt := ticks.pop("dt", None)) or dt == 0:
        raise FieldError("`timing` needs `dt`, a number of seconds above 0", "timing")
    for key, count in ticks.items():
        if not _is_whole(count) or not 1 <= count < 1e9:
            raise FieldError(f"`{key}` must be a whole number of ticks, 1 or more", "timing")
    return Timing(float(dt), **{key: int(count) for key, count in ticks.items()})


def _members(value: Any, record: type, what: str) -> dict[str, Any]:
    """The fields of a record, or of the JSON object that stands for one."""
    members = vars(value) if isinstance(value, record) else value
    known = [field.name for field in fields(record)]
    if not isinstance(members, dict) or not members.keys() <= set(known):
        raise ValueError(f"{what} must be an object with no fields but {', '.join(known)}")
    return dict(members)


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


def is_seconds(value: Any) -> TypeGuard[float]:
    return _is_number(value) and bool(0 <= value <= MAX_SECONDS)


def _duration(value: Any) -> float | None:
    if value is not None and not is_seconds(value):
        raise ValueError(f"a time must be a number of seconds from 0 to {MAX_SECONDS:,}, or null")
    return None if value is None else float(value)


def _coherence_time(value: Any) -> float | None:
    if _duration(value) == 0:
        raise ValueError("a coherence time must be above 0, or null if it is not known")
    return _duration(value)


def _feature(value: Any) -> str:
    if not isinstance(value, str) or value.lower() not in FEATURES:
        raise ValueError(f"a feature must be one of {', '.join(FEATURES)}")
    return value.lower()


def _grid_qubit(value: Any) -> tuple[int, int]:
    pair = tuple(value) if _is_list(value) else ()
    if len(pair) != 2 or not all(_is_whole(n) and abs(n) <= MAX_COORDINATE for n in pair):
        raise ValueError("a grid qubit must be two whole numbers, [row, column]")
    return int(pair[0]), int(pair[1])


def _point(value: Any) -> Point:
    pair = tuple(value) if _is_list(value) else ()
    if len(pair) != 2 or not all(_is_number(n) and abs(n) <= MAX_COORDINATE for n in pair):
        raise ValueError(f"coordinates must be two numbers [x, y] within ±{MAX_COORDINATE:.0e}")
    x, y = (int(n) if _is_whole(n) else float(n) for n in pair)
    return x, y


def _gate_name(value: Any, rule: str = "`basis` must hold the names of gates") -> str:
    if not isinstance(value, str) or not re.fullmatch(r"[^\W\d]\w*", value):
        raise ValueError(f'{rule}, such as "cz"')
    return value.lower()


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Real) and not isinstance(value, bool)


def _is_whole(value: Any) -> bool:
    if isinstance(value, float):
        return value.is_integer()
    return isinstance(value, int | Integral) and not isinstance(value, bool)
