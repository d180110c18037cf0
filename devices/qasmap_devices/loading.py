"""From what a user calls a device to the device."""

import os
from difflib import get_close_matches
from functools import reduce
from pathlib import Path

from qasmap_devices.catalogue import catalogue_device, catalogue_names
from qasmap_devices.device import Device
from qasmap_devices.editing import EXCLUDE, combined, excluding
from qasmap_devices.errors import DeviceError
from qasmap_devices.families import FAMILIES, family_member, family_of
from qasmap_devices.objects import device_of
from qasmap_devices.readers import read_device_file


def load_device(spec: object, relative_to: Path | None = None) -> Device:
    """The device of a catalogue name, a family such as `grid:3x4`, or a file, in that order.

    A relative path starts from the folder `relative_to`, or else from the working directory.
    `:exclude=3,16-23` after any of these marks qubit 3 and coupler 16-23 as dead. `spec` may also
    be a Qiskit backend, Target or CouplingMap, a Cirq device, or a networkx graph.
    """
    if not isinstance(spec, str | os.PathLike):
        return spec if isinstance(spec, Device) else device_of(spec)
    if isinstance(spec, str):
        whole, marker, parts = spec.partition(EXCLUDE)
        if marker:
            return excluding(load_device(whole, relative_to), parts)
        if name := _catalogue_name(spec):
            return catalogue_device(name)
        if family := family_of(spec):
            return family_member(family, spec)
    path = device_file(spec, relative_to)
    if path is None:
        raise DeviceError(_unknown(os.fspath(spec)))
    return read_device_file(path)


def import_device(spec: object, *more: object) -> Device:
    """One device from several accounts of a chip, such as IBM's configuration and properties."""
    return reduce(combined, map(load_device, more), load_device(spec))


def device_file(spec: str | os.PathLike[str], relative_to: Path | None = None) -> Path | None:
    """The file that `spec` names, which need not exist yet. None if it is not a path."""
    is_name = isinstance(spec, str)
    text = spec.partition(EXCLUDE)[0] if isinstance(spec, str) else os.fspath(spec)
    if not _can_be_path(text) or (is_name and (_catalogue_name(text) or family_of(text))):
        return None
    # Unlike pathlib's, these two never raise, whatever the name.
    path = (relative_to or Path()) / os.path.expanduser(text)  # noqa: PTH111
    is_bare_word = is_name and not any(mark in text for mark in "./\\")
    return None if is_bare_word and not os.path.isfile(path) else path  # noqa: PTH113


def _can_be_path(text: str) -> bool:
    try:
        return b"\0" not in os.fsencode(text)
    except UnicodeEncodeError:
        return False


def _normalised(spec: str) -> str:
    return spec.strip().lower().replace("-", "_")


def _catalogue_name(spec: str) -> str | None:
    return name if (name := _normalised(spec)) in catalogue_names() else None


def _unknown(spec: str) -> str:
    shown = "".join(filter(str.isprintable, spec))[:80]
    word, _, size = _normalised(shown).partition(":")
    near = [name for name in catalogue_names() if len(word) > 2 and word in name]
    near = near or get_close_matches(word, catalogue_names(), 2, 0.75)
    for family in get_close_matches(word, FAMILIES, 1, 0.7):
        near.insert(0, f"{family}:{size}" if size else FAMILIES[family].example)
    if near:
        return f"unknown device `{shown}`: did you mean {' or '.join(near[:3])}?"
    return (
        f"unknown device `{shown}`: give a name from `qasmap devices list`, "
        "line:N, ring:N, grid:RxC, heavy-hex:D, all-to-all:N or a file"
    )
