"""Where a whole state goes: into an array, or into a `.npy` file."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.lib.format import dtype_to_descr, write_array_header_1_0

from qasmap.base.files import is_stream, replacing
from qasmap.simulate.budget import TooLargeError, bytes_in_memory, bytes_on_disk
from qasmap.simulate.host import available_memory, free_space, nearest_folder
from qasmap.simulate.kernel import Amplitudes
from qasmap.simulate.scratch import bytes_held_by_all
from qasmap.simulate.sizes import size_text
from qasmap.simulate.stages import Shape
from qasmap.simulate.storage import STORED


class StateSink:
    def __init__(self, qubits: int, path: Path | None, hint: str) -> None:
        self._qubits, self._path, self._hint = qubits, path, hint
        self.array: Amplitudes | None = None

    def check_room(self, shape: Shape | None, scratch: Path) -> None:
        """Refuse a state that will not fit. With no `shape`, assume the least it could take."""
        if self._path is None:
            where, free = "of memory", available_memory() - (bytes_in_memory(shape) if shape else 0)
        elif is_stream(self._path):
            return
        else:
            where, free = f"for {self._path}", _room_for_file(self._path, shape, scratch)
        amplitude_bytes = shape.amplitude_bytes if shape and shape.slices == 1 else STORED.itemsize
        if (needed := amplitude_bytes << self._qubits) > free:
            raise TooLargeError(
                f"the whole state of {self._qubits:,} qubits needs {size_text(needed)} {where}; "
                f"{size_text(max(0, free))} is available{self._hint}"
            )

    def take(self, parts: Iterator[Amplitudes]) -> None:
        first = next(parts)
        if self._path is None:
            self.array = np.empty(1 << self._qubits, first.dtype)
            for row, part in zip(
                self.array.reshape(-1, len(first)), chain([first], parts), strict=True
            ):
                row[:] = part
            return
        shape = (1 << self._qubits,)
        header = {"descr": dtype_to_descr(first.dtype), "fortran_order": False, "shape": shape}
        with replacing(self._path) as file:
            write_array_header_1_0(file, header)
            for part in chain([first], parts):
                file.write(part.data)


def _room_for_file(path: Path, shape: Shape | None, scratch: Path) -> int:
    """What is left once the slices, if they share its disk, have had their part."""
    devices = {nearest_folder(each).stat().st_dev for each in (path, scratch)}
    if shape is None or shape.slices == 1 or len(devices) > 1:
        return free_space(path)
    # This may be an interrupted run, which has some of its part already.
    held = bytes_held_by_all(scratch)
    return free_space(path) + held - bytes_on_disk(shape, slices_at_once=0)
