"""The comment that records a mapping, with all that is needed to verify it.

// qasmap mapping, format 1: qubit i of this file is qubit i of the device.
//   device:   line:3
//   initial:  a[0]=1 a[1]=0 b=2
//   final:    a[0]=0 a[1]=1 b=2
//   figures:  method=auto swaps=1 bridges=0 partitions=2 depth=7 gates=9

A key repeats where its value needs more lines. A device that has no name of its own in qasmap is
listed in `qubits`, `couplers` and `dead`. A file in a basis also has `basis` and `witness`, the
word of `witness.py`. Format 2 adds `spare` for a file that was mapped again, and `preserve` and
`steps` for resynthesis. Format 3 adds `tolerance`. One line of `figures` ends the header, so later
comments are not in it.
"""

import math
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from qasmap.base.errors import printable
from qasmap.base.options import Preserve
from qasmap.base.problems import NOWHERE, Code, ProblemError, Span
from qasmap_devices import Device, DeviceError, load_device
from qasmap_devices.device import DEAD
from qasmap_devices.limits import MAX_COUPLERS
from qasmap_devices.loading import device_file

FORMAT = 3
"""The latest. A header is written in the earliest format that can say it."""

_TITLE = "// qasmap mapping, format"
_KEYS = (
    "device|qubits|couplers|dead|initial|final|spare|preserve|tolerance|steps|basis|witness|figures"
)
_LINE = re.compile(rf"[ \t]*//[ \t]+({_KEYS}):([^\r\n]*)")
_LAST = r"[ \t]*//[ \t]+figures:[^\r\n]*"
_HEADER = re.compile(
    rf"{_TITLE} ([0-9]{{1,9}})\b[^\r\n]*"
    rf"(?:[\r\n]+(?!{_LAST}){_LINE.pattern})*+(?:[\r\n]+{_LAST})?(?:\r\n?|\n)?"
)
_DIRECTIVE = re.compile(r"//+(?= *qasmap)", re.IGNORECASE)
"""In a device's name, this would be read as a comment that chooses the device."""
_NUMBER = re.compile(r"([0-9]{1,9})")
_RADIANS = re.compile(r"[0-9]++(\.[0-9]*+)?(e[-+]?[0-9]++)?")
_PLACE = re.compile(r"(\S+)=([0-9]{1,9})")
_JOURNEY = re.compile(r"(\S+)=([0-9]{1,9})>([0-9]{1,9})")
_COUPLER = re.compile(r"([0-9]{1,9})([->])([0-9]{1,9})")


@dataclass(frozen=True)
class Header:
    device: Device
    initial_layout: Mapping[str, int]
    """By the source's names for its qubits."""
    final_layout: Mapping[str, int]
    figures: str
    span: Span = NOWHERE
    basis: tuple[str, ...] = ()
    """Empty unless the file is in a basis. It lists the gates, even the device's own."""
    witness: str = ""
    spare: Mapping[str, tuple[int, int]] = field(default_factory=dict)
    """After mapping a mapped file: where those of its qubits start and end that it uses, but that
    hold none of the source's at its start or at its end."""
    preserve: Preserve = Preserve.UNITARY
    steps: str = ""
    """The proof steps of resynthesis, as the word of `steps_word.py`."""
    tolerance: float = 0.0

    @property
    def figures_by_name(self) -> dict[str, str]:
        return dict(word.partition("=")[::2] for word in self.figures.split())

    @property
    def is_scheduled(self) -> bool:
        """Whether the file has padding, which takes format 2."""
        return "schedule" in self.figures_by_name

    def count(self, name: str) -> int:
        """A figure that is a number; 0 if it is not there."""
        return int(value) if _NUMBER.fullmatch(value := self.figures_by_name.get(name, "")) else 0

    def lines(self) -> Iterator[str]:
        is_resynthesized = self.steps or self.preserve is not Preserve.UNITARY
        version = 2 if self.is_scheduled or self.spare or is_resynthesized else 1
        version = 3 if self.tolerance else version
        yield f"{_TITLE} {version}: qubit i of this file is qubit i of the device."
        device = self.device
        values = {"device": _DIRECTIVE.sub("/", printable(device.name))}
        if not _is_known_by_name(device):
            arrow = ">" if device.directed else "-"
            values["qubits"] = str(device.qubits)
            values["couplers"] = " ".join(f"{a}{arrow}{b}" for a, b in device.live_edges)
            values["dead"] = " ".join(map(str, sorted(device.dead_qubits)))
        for key, layout in (("initial", self.initial_layout), ("final", self.final_layout)):
            values[key] = " ".join(f"{name}={place}" for name, place in layout.items())
        values["spare"] = " ".join(f"{name}={a}>{b}" for name, (a, b) in self.spare.items())
        values |= promise_values(self.preserve, self.tolerance, self.steps)
        values |= {"basis": " ".join(self.basis), "witness": self.witness}
        yield from value_lines(values)
        yield f"//   figures:  {self.figures}"


def promise_values(preserve: Preserve, tolerance: float, steps: str) -> dict[str, str]:
    """What a header says of resynthesis, by key. A default is empty."""
    return {
        "preserve": "" if preserve is Preserve.UNITARY else preserve.value,
        "tolerance": repr(tolerance) if tolerance else "",
        "steps": steps,
    }


def read_promise(words: Mapping[str, list[str]]) -> tuple[Preserve, float, str]:
    """Undoes `promise_values`. Raises `ValueError`."""
    preserve = " ".join(words["preserve"]) or Preserve.UNITARY
    if preserve not in list(Preserve):
        raise ValueError(f"expected one of {', '.join(Preserve)} to be preserved")
    tolerance = " ".join(words["tolerance"]) or "0"
    if not _RADIANS.fullmatch(tolerance) or float(tolerance) == math.inf:
        raise ValueError("expected a tolerance such as 0.001")
    return Preserve(preserve), float(tolerance), "".join(words["steps"])


def value_lines(values: Mapping[str, str]) -> Iterator[str]:
    for key, value in values.items():
        for part in textwrap.wrap(value, 85, break_long_words=False, break_on_hyphens=False):
            yield f"//   {key + ':':<9} {part}"


def _find(text: str) -> re.Match[str] | None:
    """A header starts its line. Anywhere else, its title is only quoted."""
    # Text that is copied from a web page may have no-break spaces.
    text, position = text.replace("\xa0", " "), 0
    for found in _HEADER.finditer(text):
        start = max(position, *(text.rfind(end, position, found.start()) for end in "\r\n"))
        if not text[start : found.start()].strip("\ufeff \t\r\n"):
            return found
        position = found.end()
    return None


def header_span(text: str) -> Span | None:
    found = _find(text)
    return found and Span(*found.span())


def read_header(text: str) -> Header | None:
    """None if the text has no header. Raises `ProblemError` if it has a damaged one."""
    found = _find(text)
    if found is None:
        return None
    span = Span(*found.span())
    if not 1 <= int(found[1]) <= FORMAT:
        message = f"this header has format {found[1]}; upgrade qasmap to read it"
        raise ProblemError(span, Code.UNSUPPORTED, message)
    words: defaultdict[str, list[str]] = defaultdict(list)
    for key, value in map(re.Match.groups, _LINE.finditer(found[0])):
        words[key] += value.split(maxsplit=MAX_COUPLERS)
        if len(words[key]) > MAX_COUPLERS and key not in ("steps", "witness"):
            message = f"the header is damaged: '{key}' has more than {MAX_COUPLERS:,} entries"
            raise ProblemError(span, Code.UNSUPPORTED, message)
    try:
        initial, final = (_layout(words[key]) for key in ("initial", "final"))
        figures, witness = " ".join(words["figures"]), "".join(words["witness"])
        journeys = _matches(_JOURNEY, words["spare"], "a spare qubit such as q[0]=3>4")
        spare = {name: (int(start), int(end)) for name, start, end in journeys}
        basis, (preserve, tolerance, steps) = tuple(words["basis"]), read_promise(words)
        header = Header(_device(words), initial, final, figures, span, basis, witness, spare)
        return replace(header, preserve=preserve, tolerance=tolerance, steps=steps)
    except (DeviceError, ValueError) as error:
        cause = error.message if isinstance(error, DeviceError) else error
        raise ProblemError(span, Code.SYNTAX, f"the header is damaged: {cause}") from None


def _is_known_by_name(device: Device) -> bool:
    with suppress(DeviceError):
        return device_file(device.name) is None and load_device(device.name) == device
    return False


def _device(words: Mapping[str, list[str]]) -> Device:
    name = " ".join(words["device"])
    if not words["qubits"]:
        if device_file(name):
            raise ValueError("it names a device file, but lists no couplers")
        return load_device(name)
    if not _NUMBER.fullmatch(qubits := " ".join(words["qubits"])):
        raise ValueError("expected a number of qubits")
    couplers = _matches(_COUPLER, words["couplers"], "a coupler such as 0-1")
    edges = tuple((int(a), int(b)) for a, _, b in couplers)
    device = Device(name, int(qubits), edges, any(arrow == ">" for _, arrow, _ in couplers))
    dead = {int(qubit) for (qubit,) in _matches(_NUMBER, words["dead"], "a dead qubit's number")}
    if not dead:
        return device
    if max(dead) >= device.qubits:
        raise ValueError(f"there is no qubit {max(dead)} to be dead")
    return replace(device, qubit_errors=tuple(DEAD * (q in dead) for q in range(device.qubits)))


def _layout(words: list[str]) -> dict[str, int]:
    layout = {name: int(place) for name, place in _matches(_PLACE, words, "a place such as q[0]=3")}
    if len(set(layout.values())) < len(words):
        raise ValueError("a layout has a qubit or a place twice")
    return layout


def _matches(pattern: re.Pattern[str], words: list[str], wanted: str) -> list[tuple[str, ...]]:
    found = [match.groups() for match in map(pattern.fullmatch, words) if match]
    if len(found) < len(words):
        raise ValueError(f"expected {wanted}")
    return found
