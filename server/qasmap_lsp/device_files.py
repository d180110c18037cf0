"""Finds the device files near a circuit. Their content tells them from other files."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path

from qasmap.base.words import counted
from qasmap_devices import Device, DeviceError, load_device
from qasmap_lsp.includers import entries_around
from qasmap_lsp.inputs import stamp_of
from qasmap_lsp.sidecar import SUFFIXES

_USUAL_SUFFIXES = (".json", ".csv", ".tsv", ".txt", ".edges", ".edgelist")
_MOST_ENTRIES = 5000
_MOST_READ = 200
_MOST_BYTES = 2**22
"""Of the files that one search reads."""
_MOST_FOUND = 20


def devices_near(folder: Path, root: Path | None) -> dict[str, Device]:
    """The nearest device files in the workspace `root`, by their paths from `folder`."""
    entries = islice(entries_around(folder, root), _MOST_ENTRIES)
    likely = (Path(each) for each in entries if each.name.lower().endswith(_USUAL_SUFFIXES))
    return {
        Path(os.path.relpath(path, folder)).as_posix(): device
        for path, device in islice(devices_among(likely), _MOST_FOUND)
    }


def devices_among(paths: Iterable[Path]) -> Iterator[tuple[Path, Device]]:
    """Those that are device files, and whose names can stand in a device comment."""
    room = _MOST_BYTES
    for path in islice(filter(_may_be_device, paths), _MOST_READ):
        with suppress(OSError):
            if (size := path.stat().st_size) <= room:
                room -= size
                if device := _device_in(path, stamp_of(path)):
                    yield path, device


def description(device: Device) -> str:
    couplers = counted(len(device.live_edges), "directed coupler" if device.directed else "coupler")
    return f"{device.qubits} qubits, {couplers}{', calibrated' if device.is_calibrated else ''}"


def _may_be_device(path: Path) -> bool:
    is_writable = path.name.isprintable() and '"' not in path.name
    is_circuit = path.name.lower().endswith((*SUFFIXES, ".inc"))
    return is_writable and not is_circuit and not path.name.startswith(".")


@lru_cache(maxsize=2 * _MOST_READ)
def _device_in(path: Path, _stamp: object) -> Device | None:
    with suppress(DeviceError):
        return load_device(path)
    return None
