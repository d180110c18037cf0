"""The one kind of operation that a state vector undergoes, and its algebra."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Matrix

Amplitudes = NDArray[np.complexfloating[Any, Any]]
"""Bit p of an index is the value of the qubit at *position* p."""

NEGLIGIBLE = 1e-12
"""An entry of a matrix this small is rounding, and not structure."""

_QUBITS_AT_ONCE = 16


class Kernel:
    """The values of `selectors` choose which of `matrices` acts on `targets`.

    A control is a selector, and a diagonal gate has nothing else. No amplitude moves along a
    selector, so it may lie outside the block or the slice at hand. First qubits are lowest bits.
    """

    __slots__ = ("mask", "matrices", "selectors", "target_mask", "targets")

    def __init__(self, targets: Iterable[int], selectors: Iterable[int], matrices: Matrix) -> None:
        self.targets, self.selectors, self.matrices = tuple(targets), tuple(selectors), matrices
        self.target_mask = mask_of(self.targets)
        self.mask = self.target_mask | mask_of(self.selectors)

    @staticmethod
    def of(matrix: Matrix, qubits: Sequence[int]) -> "Kernel":
        """The matrix as a kernel, with a selector for each qubit whose value it never changes."""
        return _kernel_of(matrix.tobytes(), len(qubits)).relabel(qubits)

    @property
    def qubits(self) -> tuple[int, ...]:
        return self.targets + self.selectors

    @property
    def matrix(self) -> Matrix:
        """The kernel's whole matrix, on `qubits`."""
        count, size, _ = self.matrices.shape
        whole = np.zeros((count, size, count, size), np.complex128)
        whole[np.arange(count), :, np.arange(count)] = self.matrices
        return whole.reshape(count * size, -1)

    def relabel(self, names: Sequence[int] | Mapping[int, int]) -> "Kernel":
        rename = names.__getitem__
        return Kernel(map(rename, self.targets), map(rename, self.selectors), self.matrices)

    def given(self, values: Mapping[int, int]) -> "Kernel":
        """What is left of it when some selectors have known values."""
        if not any(each in values for each in self.selectors):
            return self
        shape = self.matrices.shape[1:]
        index = tuple(values.get(each, slice(None)) for each in reversed(self.selectors))
        chosen = self.matrices.reshape((2,) * len(index) + shape)[index].reshape(-1, *shape)
        return Kernel(self.targets, (each for each in self.selectors if each not in values), chosen)

    def apply(self, state: Amplitudes) -> None:
        """Apply it in place with numpy: for small states, and where sweeps are not compiled."""
        width = len(state).bit_length() - 1
        own = [width - 1 - qubit for qubit in reversed(self.qubits)]
        others = [axis for axis in range(width) if axis not in own]
        outer = min(len(others), max(0, width - _QUBITS_AT_ONCE))
        tensor = state.reshape((2,) * width).transpose(others[:outer] + own + others[outer:])
        for index in np.ndindex(*(2,) * outer) if outer else [()]:
            part = tensor[(*index, ...)]
            columns = part.reshape(*self.matrices.shape[:2], -1)
            part[...] = (self.matrices @ columns).reshape(part.shape)


def product(kernels: Sequence[Kernel]) -> Kernel:
    """One kernel that does what these do in turn."""
    if len(kernels) == 1:
        return kernels[0]
    targets = sorted({qubit for each in kernels for qubit in each.targets})
    selectors = sorted({qubit for each in kernels for qubit in each.selectors} - set(targets))
    # Seen as a state, the lowest bits number the columns.
    places = {qubit: len(targets) + place for place, qubit in enumerate(targets + selectors)}
    identity = np.eye(2 ** len(targets), dtype=np.complex128)
    matrices = np.tile(identity, (2 ** len(selectors), 1, 1))
    for each in kernels:
        each.relabel(places).apply(matrices.reshape(-1))
    return Kernel(targets, selectors, matrices)


def mask_of(qubits: Iterable[int]) -> int:
    mask = 0
    for qubit in qubits:
        mask |= 1 << qubit
    return mask


def members(mask: int) -> list[int]:
    return [qubit for qubit in range(mask.bit_length()) if mask >> qubit & 1]


def positions_in(layout: Sequence[int]) -> dict[int, int]:
    """The position of each qubit: the inverse of a layout."""
    return {qubit: position for position, qubit in enumerate(layout)}


def permute_bits(numbers: Any, old: Sequence[int], new: Sequence[int]) -> Any:
    """An index, or an array of them, with its bits in the layout `new` instead of `old`."""
    return sum(
        ((numbers >> old.index(qubit) & 1) << at for at, qubit in enumerate(new)), numbers & 0
    )


@lru_cache(maxsize=4096)
def _kernel_of(entries: bytes, width: int) -> Kernel:
    matrix = np.frombuffer(entries, np.complex128).reshape(2**width, -1)
    rows, columns = np.nonzero(abs(matrix) > NEGLIGIBLE)
    targets = members(int(np.bitwise_or.reduce(rows ^ columns)))
    selectors = [qubit for qubit in range(width) if qubit not in targets]
    axes = [width - 1 - qubit for qubit in reversed(targets + selectors)]
    index = np.arange(2**width).reshape((2,) * width).transpose(axes).reshape(-1, 2 ** len(targets))
    return Kernel(targets, selectors, matrix[index[:, :, None], index[:, None, :]])
