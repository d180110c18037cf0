"""Where a whole state goes: into an array, or into a `.npy` file."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.lib.format import dtype_to_descr, write_array_header_1_0

from qasmap.files import is_stream, replacing
from qasmap.simulate.budget import TooLargeError, bytes_in_memory, bytes_on_disk
from qasmap.simulate.host import available_memory, free_space, nearest_folder
from qasmap.simulate.kernel import Amplitudes
from qasmap.simulate.scratch import bytes_held
from qasmap.simulate.sizes import size_text
from qasmap.simulate.stages import Shape
from qasmap.simulate.storage import STORED


class StateSink:
    def __init__(self, qubits: int, path: Path | None) -> None:
        self._qubits, self._path = qubits, path
        self.array: Amplitudes | None = None

    def check_room(self, shape: Shape | None, scratch: Path, hint: str) -> None:
        """With no `shape`, for the least that it could take."""
        is_in_memory = shape is not None and shape.slices == 1
        needed = (
            shape.amplitude_bytes if shape and is_in_memory else STORED.itemsize
        ) << self._qubits
        if self._path is None:
            where, free = "of memory", available_memory() - (bytes_in_memory(shape) if shape else 0)
        elif is_stream(self._path):
            return
        else:
            where, free = f"for {self._path}", free_space(self._path)
            devices = {nearest_folder(each).stat().st_dev for each in (self._path, scratch)}
            if shape and not is_in_memory and len(devices) == 1:
                free -= bytes_on_disk(shape, slices_at_once=0) - _held(scratch)
        if needed > free:
            raise TooLargeError(
                f"the whole state of {self._qubits:,} qubits needs {size_text(needed)} {where}; "
                f"{size_text(max(0, free))} is available{hint}"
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


def _held(scratch: Path) -> int:
    """By interrupted runs, of which this may be one."""
    return sum(map(bytes_held, scratch.glob("qasmap-*")))
