"""A circuit as the longest runs of gates on one pair of wires, with its swaps taken out.

Of a run and that run followed by a swap, the one nearer to a product of one-qubit gates is kept,
and the wires are renamed to match. So a routed circuit gets the blocks that its source gets,
whatever its basis, and a wire is followed from where it starts to the bit that it gives.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Matrix
from qasmap.circuit.matrices import IDENTITY, PAULI_Z
from qasmap.verify.from_zero.deferred import MatrixGate

_EXCHANGE = [0, 2, 1, 3]
_TIE = 1e-6


class Block(NamedTuple):
    matrix: Matrix
    """The first wire is the highest bit."""
    wires: tuple[int, int]


class Readout(NamedTuple):
    wire: int
    basis: Matrix
    """The one-qubit gate before its measurement."""

    @property
    def observable(self) -> Matrix:
        return self.basis.conj().T @ PAULI_Z @ self.basis


class BlockCircuit(NamedTuple):
    blocks: list[Block]
    readouts: dict[int, Readout]
    """By bit."""
    error: float
    """The most by which rounding has moved the final state."""


def blocks_of(
    gates: Iterable[MatrixGate],
    width: int,
    readouts: Mapping[int, int],
    rounding: float,
    cancellation: Cancellation,
) -> BlockCircuit:
    """A run that is within `rounding` of one-qubit gates becomes those."""
    names, pending, error = list(range(width)), [IDENTITY] * width, 0.0
    blocks: dict[int, Block] = {}
    stacks = [[-1] for _ in range(width)]
    for number, (matrix, on) in enumerate(gates):
        if len(on) == 1:
            pending[names[on[0]]] = matrix @ pending[names[on[0]]]
            continue
        cancellation.check()
        b, a = names[on[0]], names[on[1]]
        run = matrix @ _product(pending[a], pending[b])
        if stacks[a][-1] == stacks[b][-1] >= 0:
            earlier = blocks.pop(stacks[a].pop())
            stacks[b].pop()
            is_reversed = earlier.wires[0] != a
            run = run @ (earlier.matrix[_EXCHANGE][:, _EXCHANGE] if is_reversed else earlier.matrix)
        purity, exchanged = _purity(run), _purity(run[_EXCHANGE])
        if exchanged > purity + _TIE:
            run, purity, names[on[0]], names[on[1]] = run[_EXCHANGE], exchanged, a, b
        if purity > 0.99 and (found := factorize(_by_wire(run)))[2] <= rounding:
            pending[a], pending[b] = found[0].reshape(2, 2), found[1].reshape(2, 2)
            error += found[2]
        else:
            blocks[number], pending[a], pending[b] = Block(run, (a, b)), IDENTITY, IDENTITY
            stacks[a].append(number)
            stacks[b].append(number)
    ends = {bit: Readout(names[wire], pending[names[wire]]) for bit, wire in readouts.items()}
    return BlockCircuit(list(blocks.values()), ends, error)


def light_cone(circuit: BlockCircuit, bits: Iterable[int], rounding: float) -> BlockCircuit:
    """What these bits depend on. A last block goes too if it only turns or exchanges their axes."""
    readouts = {bit: circuit.readouts[bit] for bit in bits}
    bit_on = {each.wire: bit for bit, each in readouts.items()}
    entangled, kept, error = set[int](), list[Block](), circuit.error
    for block in reversed(circuit.blocks):
        if entangled.isdisjoint(block.wires):
            read = [bit_on[wire] for wire in block.wires if wire in bit_on]
            found = [_readout_before(block, readouts[bit]) for bit in read]
            if all(residue <= rounding for _, residue in found):
                for bit in read:
                    del bit_on[readouts[bit].wire]
                for bit, (readout, residue) in zip(read, found, strict=True):
                    readouts[bit], bit_on[readout.wire], error = readout, bit, error + residue
                continue
        entangled.update(block.wires)
        kept.append(block)
    return BlockCircuit(kept[::-1], readouts, error)


def _readout_before(block: Block, readout: Readout) -> tuple[Readout, float]:
    """The one-wire measurement before the block that is nearest to this one, and how near."""
    step = 1 if block.wires[0] == readout.wire else -1
    before = (
        block.matrix.conj().T @ _product(*(readout.observable, IDENTITY)[::step]) @ block.matrix
    )
    legs = before.reshape(2, 2, 2, 2)
    parts = legs.trace(axis1=1, axis2=3) / 2, legs.trace(axis1=0, axis2=2) / 2
    side = int(np.linalg.norm(parts[1]) > np.linalg.norm(parts[0]))
    nearest = Readout(block.wires[side], np.linalg.eigh(-parts[side]).eigenvectors.conj().T)
    whole = _product(*(nearest.observable, IDENTITY)[:: 1 - 2 * side])
    return nearest, float(np.linalg.norm(before - whole))


def factorize(table: Matrix) -> tuple[Matrix, Matrix, float]:
    """A column and a row whose product is near the table, and how near.

    If the table holds a product of two unitary matrices, the column is unitary.
    """
    row = table[abs(table).argmax() // table.shape[1]]
    column = table @ row.conj()
    size = len(table) ** 0.5
    column *= (size / np.vdot(column, column).real) ** 0.5
    row = column.conj() @ table / size
    rest = table - column[:, None] * row
    return column, row, float(np.vdot(rest, rest).real ** 0.5)


def _product(high: Matrix, low: Matrix) -> Matrix:
    return (high[:, None, :, None] * low[:, None, :]).reshape(4, 4)


def _by_wire(run: Matrix) -> Matrix:
    return run.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)


def _purity(run: Matrix) -> float:
    """1 for a product of one-qubit gates, 1/2 for a CX, and 1/4 for a swap."""
    table = _by_wire(run)
    square = table @ table.conj().T
    return float(np.vdot(square, square).real) / 16
