"""What the search is given, and what it finds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import WordTable
from qasmap.synthesis.pauli_networks.regions import Region
from qasmap.synthesis.pauli_networks.rotations import PauliCircuit


class Problem(NamedTuple):
    """Rotations on a region. Each mask has a bit for each output of the circuit's Clifford."""

    region: Region
    output_xs: WordTable
    """A column for each node: the outputs that have an X or a Y there."""
    output_zs: WordTable
    factors: WordTable
    """A row for each rotation: the outputs whose product its string is."""
    duals: WordTable
    """A row for each rotation: the outputs that its string anticommutes with."""
    may_permute: bool
    """Otherwise outputs 2k and 2k + 1 must end on node k."""

    @staticmethod
    def of(
        circuit: PauliCircuit, region: Region, placement: Sequence[int], may_permute: bool
    ) -> "Problem":
        """`placement` is the circuit's qubit on each node."""
        rows = [2 * qubit + part for qubit in placement for part in range(2)]
        strings, outputs = circuit.strings[:, placement], circuit.outputs[rows][:, placement]
        xs, zs = _pack((outputs & 1).T), _pack((outputs >> 1).T)
        duals = np.zeros((len(strings), xs.shape[1]), np.uint64)
        for node, axes in enumerate(strings.T):
            duals ^= np.stack([0 * xs[node], zs[node], xs[node], xs[node] ^ zs[node]])[axes]
        # An output anticommutes only with its partner.
        evens = np.uint64(0x5555555555555555)
        factors = ((duals & evens) << 1 | duals >> 1 & evens).astype(np.uint64)
        return Problem(region, xs.T, zs.T, factors, duals, may_permute)


def _pack(bits: NDArray[np.integer]) -> WordTable:
    padded = np.pad(bits, ((0, 0), (0, -bits.shape[1] % 64)))
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")


class Heuristic(NamedTuple):
    """What a state's score adds up. One CX of the first pending string counts about 1."""

    decay: float = 0.96
    """Each later string counts this much of the one before."""
    per_level: float = 0.26
    """A string counts less for each level of rotations that it waits for."""
    per_cost: float = 0.08
    """It also counts less for each CX that it costs."""
    overtaken: float = 0.52
    """One CX of a string that the leading state has already run."""
    rotation: float = 0.6
    """Each pending rotation."""
    output: float = 0.06
    """One CX of an output."""
    ending: float = 0.145
    """What is added to that for about the `last` rotations."""
    last: float = 25
    depth: float = 0.2
    """Each layer of CX so far."""
    slack: int = 1
    """How much more than the cheapest ready string a string may cost for a move to serve it."""
    layer_price: float = 0.2
    """In gates, when finished networks are compared."""

    def price(self, moves: int, depth: int, output_cost: int) -> float:
        """About what a network comes to, with the Clifford that it leaves."""
        return moves + self.layer_price * depth + _GATES_PER_OUTPUT_COST * output_cost


_GATES_PER_OUTPUT_COST = 0.4


class Move(NamedTuple):
    """A CX, after one-qubit gates that take these axes to Z and to X."""

    control: int
    target: int
    control_axis: int
    target_axis: int


class Solution(NamedTuple):
    price: float
    moves: tuple[int, ...]
    """In the search's own code, which `follow` reads."""
