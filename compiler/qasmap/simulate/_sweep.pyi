from typing import Any

from numpy.typing import NDArray

def sweep(
    state: NDArray[Any],
    scratch: NDArray[Any],
    is_double: bool,
    is_portable: bool,
    active: bytes,
    destinations: bytes,
    lanes: bytes,
    kernels: tuple[tuple[bytes, bytes, bytes, bool, bytes], ...],
    first_block: int,
    end_block: int,
    /,
) -> None:
    """The fields are those of `Sweep` and `Kernel` in `c/sweep.h`."""

def survey(
    state: NDArray[Any], figures: NDArray[Any], is_double: bool, is_portable: bool, /
) -> None:
    """Fill each row of `figures` with the sum and the largest of one page's probabilities."""

def uses_avx2() -> bool: ...
