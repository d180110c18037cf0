"""The counts of a Clifford circuit: some parities of its bits are certain, the rest uniform."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from qasmap.verify.from_zero.deferred import Deferred
from qasmap.verify.stabilizers import stabilizer_state

_WIDEST = 4096

Parities = dict[int, int]
"""A basis of the certain parities, each under its highest bit. Bit k + 1 of a row stands for the
circuit's bit k, and bit 0 is the parity's value."""


def certain_parities(circuit: Deferred, most_rounding: float) -> Parities | None:
    """None unless its gates are Cliffords."""
    if circuit.has_unknowns or circuit.width > _WIDEST:
        return None
    if (state := stabilizer_state(circuit.gates, circuit.width, most_rounding)) is None:
        return None
    bit_on = {wire: bit for bit, wire in circuit.readouts.items()}
    is_hidden = ~np.isin(np.arange(circuit.width), list(bit_on))
    pivots: dict[int, tuple[int, Any]] = {}
    parities = Parities()
    for stabilizer in state.canonical_stabilizers():
        # Cancel all but Z on measured wires against earlier stabilizers, if that can be done.
        xs, zs = stabilizer.to_numpy()
        unwanted = int.from_bytes(np.packbits([xs, zs & is_hidden]).tobytes())
        product = stabilizer
        while unwanted.bit_length() in pivots:
            mask, other = pivots[unwanted.bit_length()]
            unwanted, product = unwanted ^ mask, product * other
        if unwanted:
            pivots[unwanted.bit_length()] = unwanted, product
        else:
            row = sum(2 << bit_on[wire] for wire in product.pauli_indices()) + (product.sign == -1)
            row = _remainder(row, parities)
            parities[row.bit_length()] = row
    return parities


def broken_parity(certain: Parities, other: Parities) -> tuple[Iterable[int], int] | None:
    """The bits and the value of a parity that is `certain`, but not in the `other` circuit."""
    broken = [row for row in certain.values() if _remainder(row, other)]
    if not broken:
        return None
    row = min(broken, key=int.bit_count)
    return [bit for bit in range(row.bit_length()) if row >> bit + 1 & 1], row & 1


def _remainder(row: int, parities: Parities) -> int:
    while row.bit_length() in parities:
        row ^= parities[row.bit_length()]
    return row
