"""Fitting a state into the memory and the disk that there are."""

from dataclasses import dataclass

from qasmap.simulate.executors import SLICES_IN_MEMORY
from qasmap.simulate.limits import MAX_SLICES, MAX_WIDTH
from qasmap.simulate.sizes import size_text
from qasmap.simulate.stages import Shape
from qasmap.simulate.storage import STORED

_LEAST_LOCAL = 4
_LEAST_GLOBAL_ON_A_CLUSTER = 2


class TooLargeError(Exception):
    """The message gives the sizes needed and available."""


@dataclass(frozen=True)
class Budget:
    memory: int
    is_double: bool | None
    """None for double precision if that fits in memory, and otherwise single."""
    may_use_disk: bool = True
    is_for_a_cluster: bool = False

    def shape(self, width: int, *, is_only_a_plan: bool = False) -> Shape:
        """How to slice a state of `width` qubits. Raises `TooLargeError` if it cannot fit."""
        if width > MAX_WIDTH:
            needed = size_text(STORED.itemsize << width)
            raise TooLargeError(f"{state_of(width)} needs {needed}; the most is {MAX_WIDTH} qubits")
        least_global = _LEAST_GLOBAL_ON_A_CLUSTER if self.is_for_a_cluster else 0
        if not least_global or width < _LEAST_LOCAL + least_global:
            for is_double in (True, False) if self.is_double is None else (self.is_double,):
                if bytes_in_memory(whole := Shape(width, width, is_double)) <= self.memory:
                    return whole
        is_double = bool(self.is_double)
        if not self.may_use_disk:
            raise self._lack_of_memory(Shape(width, width, is_double))
        widths = range(width - max(1, least_global), _LEAST_LOCAL - 1, -1)
        smallest = Shape(width, width, is_double)
        for shape in (Shape(width, local, is_double) for local in widths):
            if shape.slices > MAX_SLICES and not is_only_a_plan:
                break
            if bytes_in_memory(smallest := shape) <= self.memory:
                return shape
        raise self._lack_of_memory(smallest)

    def _lack_of_memory(self, shape: Shape) -> TooLargeError:
        needed = f"{size_text(bytes_in_memory(shape))} of memory"
        if shape.slices > 1:
            needed = f"{size_text(STORED.itemsize << shape.width)} of disk and {needed}"
        return TooLargeError(
            f"{state_of(shape.width)} needs {needed}; {size_text(self.memory)} is available"
        )


def bytes_in_memory(shape: Shape) -> int:
    return min(shape.slices, SLICES_IN_MEMORY) * shape.amplitude_bytes << shape.local


def bytes_on_disk(shape: Shape, slices_at_once: int = SLICES_IN_MEMORY) -> int:
    """The state, and the slices that are written before what they were made from can go."""
    return (shape.slices + min(slices_at_once, shape.slices)) * STORED.itemsize << shape.local


def lack_of_disk(width: int, needed: int, free: int, place: object, memory: int) -> TooLargeError:
    return TooLargeError(
        f"{state_of(width)} needs {size_text(needed)} of disk, as it does not fit in "
        f"{size_text(memory)} of memory; {place} has {size_text(free)} available"
    )


def state_of(width: int) -> str:
    return f"a state of {width:,} entangled qubits"
