"""JSON values that know where they stand in their text, so that any complaint has a place."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice
from typing import Any

from qasmap_devices.errors import DeviceError, error_at, quoted
from qasmap_devices.limits import MAX_COUPLERS
from qasmap_devices.readers.units import in_seconds
from qasmap_devices.validation import Edge, checked_edge, checked_qubit, is_rate, is_seconds

_PUNCTUATION = re.compile(r"[\s,:]*")
_QUOTED_NUMBER = re.compile(r'"[0-9][-+.0-9eE]*"')


def parse_json(text: str) -> "Node":
    try:
        return Node(json.loads(text), text)
    except json.JSONDecodeError as error:
        raise error_at(f"this is not valid JSON: {_cause(error)}", text, error.pos) from None
    except (RecursionError, ValueError):
        raise DeviceError("this JSON is nested too deeply, or a number in it is too long") from None


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :]
    if after.startswith(("//", "/*", "#")):
        return "it cannot have comments"
    if before.endswith(",") and after.startswith(("]", "}")):
        return "no comma may follow the last entry"
    cause = error.msg.removesuffix(" at").removesuffix(" starting")
    return cause[0].lower() + cause[1:]


@dataclass(frozen=True)
class Node:
    """An absent member is a node too: its value is None, and it has no items or members."""

    value: Any
    text: str
    path: tuple[str | int, ...] = ()

    def __bool__(self) -> bool:
        return self.value is not None

    def __contains__(self, key: str) -> bool:
        return isinstance(self.value, dict) and key in self.value

    def __getitem__(self, key: str | int) -> "Node":
        if isinstance(key, int):
            return Node(self.value[key], self.text, (*self.path, key))
        return Node(self._of(dict, "an object").get(key), self.text, (*self.path, key))

    def items(self) -> list["Node"]:
        return [self[index] for index in range(len(self._of(list, "a list")))]

    def members(self) -> list[tuple[str, "Node"]]:
        return [(key, self[key]) for key in self._of(dict, "an object")]

    def string(self) -> str:
        """Empty if absent."""
        return "".join(filter(str.isprintable, self._of(str, "text"))).strip()

    def date(self) -> str:
        """The day, in UTC, of a time in ISO 8601. Empty for anything else."""
        try:
            time = datetime.fromisoformat(self.string())
            return str((time.astimezone(UTC) if time.tzinfo else time).date())
        except (ValueError, OverflowError):
            return ""

    def rate(self) -> float:
        if not is_rate(self.value):
            raise self.fault(f"{self._name} must be a number from 0 to 1")
        return float(self.value)

    def seconds(self, unit: str = "s") -> float | None:
        """This time, given in `unit`. None if it is absent, or NaN as Python writes that."""
        if not self or self.value != self.value:
            return None
        if not is_seconds(time := in_seconds(self.value, unit)):
            raise self.fault(f"{self._name} must be a time: a number of s, ms, us or ns, from 0")
        return time

    def qubit(self, qubits: int) -> int:
        try:
            return checked_qubit(self.value, qubits)
        except ValueError as error:
            raise self.fault(str(error) if self else f"{self._name} is missing") from None

    def edge(self, qubits: int, ends: tuple[int, int] | None = None) -> Edge:
        """The coupler that this node is, or the one between `ends` that it describes."""
        try:
            return checked_edge(ends or self.value, qubits)
        except ValueError as error:
            raise self.fault(str(error)) from None

    def fault(self, message: str) -> DeviceError:
        """Points at this value or, if it is absent, at the object that lacks it."""
        offset = len(self.text) - len(self.text.lstrip())
        for step in self.path:
            if isinstance(step, int):
                offset = next(islice(_children(self.text, offset), step, None))
            elif self.text[offset] == "{":
                places = {key: value for key, _, value in member_offsets(self.text, offset)}
                if step not in places:
                    break
                offset = places[step]
        if _QUOTED_NUMBER.match(self.text, offset) and "number" in message:
            message += " (write it without quotes)"
        return error_at(message, self.text, offset)

    @property
    def _name(self) -> str:
        key = self.path[-1] if self.path else None
        return quoted(key) if isinstance(key, str) else "this"

    def _of(self, kind: type, wanted: str) -> Any:
        if self and not isinstance(self.value, kind):
            raise self.fault(f"{self._name} must be {wanted}")
        if kind is not str and len(self.value or ()) > MAX_COUPLERS:
            raise self.fault(f"{self._name} has more than {MAX_COUPLERS:,} entries")
        return self.value or kind()


def member_offsets(text: str, opening: int) -> Iterator[tuple[str, int, int]]:
    """Each key of an object, where it starts, and where its value starts."""
    children = _children(text, opening)
    for key_offset, value_offset in zip(children, children, strict=True):
        yield json.JSONDecoder().raw_decode(text, key_offset)[0], key_offset, value_offset


def _children(text: str, opening: int) -> Iterator[int]:
    """In valid JSON, where each item of a list starts, or each key and each value of an object."""
    decoder = json.JSONDecoder()
    offset = opening + 1
    while True:
        gap = _PUNCTUATION.match(text, offset)
        assert gap
        if text[gap.end()] in "]}":
            return
        yield gap.end()
        offset = decoder.raw_decode(text, gap.end())[1]
