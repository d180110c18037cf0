"""Shortening the CX network before the last measurements, which may move to other qubits.

    cx a, b;  cx b, a;  m = measure a;      →      m = measure b;

Each bit is a parity of the network's inputs. It only has to be found on some qubit at the end.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from qasmap.circuit import Kind, gates
from qasmap.circuit.operation_lists import Operations, is_plain
from qasmap.circuit.proof_steps import Part, Replacement, Rewiring
from qasmap.passes.resynthesis.ends import is_worth_it, operations_of, positions_of

_LINEAR = {*gates.CNOTS, gates.X, gates.SWAP}
_WIDEST = 256
"""A wider network only loses its swaps, and the gates that reach no measurement."""

_Pair = tuple[int, int]


class _Network(NamedTuple):
    cx: list[_Pair]
    holders: list[int]
    """The wire that each measurement reads."""


def shorten_suffix(
    operations: Operations, fixed: Collection[int], is_bold: bool
) -> tuple[Operations, Rewiring | None]:
    """`fixed` has the `id` of each operation that must stay as it is."""
    rows, last_measurements = _find_suffix(operations, fixed)
    old = [operations[row] for row in rows]
    wires = sorted({qubit for each in old for qubit in each.qubits})
    numbers = {qubit: number for number, qubit in enumerate(wires)}
    measurements = sorted(row for qubit, row in last_measurements.items() if qubit in numbers)
    if not measurements:
        return operations, None
    read = [numbers[operations[row].qubits[0]] for row in measurements]
    pairs, parities = [], [2 << wire for wire in range(len(wires))]
    for call, qubits, _ in old:
        on = [numbers[qubit] for qubit in qubits]
        if call.gate is gates.X:
            parities[on[0]] ^= 1
            continue
        a, b = on
        for control, target in [(a, b), (b, a), (a, b)] if call.gate is gates.SWAP else [(a, b)]:
            pairs.append((control, target))
            parities[target] ^= parities[control]

    best = _prune(_absorb_swaps(pairs, len(wires), read))
    if len(wires) <= _WIDEST:
        found = _synthesize([parities[wire] >> 1 for wire in read], len(wires), len(best.cx))
        best = found if found and is_worth_it(best.cx, found.cx, is_bold) else best
    if len(best.cx) >= len(pairs):
        return operations, None

    flips = (holder for wire, holder in zip(read, best.holders, strict=True) if parities[wire] & 1)
    body = (*(Part(gates.CX, each) for each in best.cx), *(Part(gates.X, (k,)) for k in flips))
    measured = tuple(wires[holder] for holder in best.holders)
    step = Rewiring(positions_of(set(rows), operations), Replacement(body, tuple(wires)), measured)
    return _rewire(operations, rows, measurements, step), step


def _find_suffix(
    operations: Operations, fixed: Collection[int]
) -> tuple[list[int], dict[int, int]]:
    """The gates that only last measurements follow, and by qubit those measurements."""
    rows: list[int] = []
    measurements: dict[int, int] = {}
    seen, blocked, written = set[int](), set[int](), set[int]()
    for row in reversed(range(len(operations))):
        call, qubits, _ = operation = operations[row]
        is_classical = call.gate.kind is Kind.CLASSICAL or call.statement or call.condition
        if is_classical or not written.isdisjoint(call.bits):
            break
        written.update(call.bits)
        is_free = blocked.isdisjoint(qubits) and id(operation) not in fixed
        if call.gate.kind is Kind.BARRIER and not rows:
            continue
        if is_free and call.gate.kind is Kind.MEASURE and qubits[0] not in seen:
            measurements[qubits[0]] = row
        elif is_free and call.gate in _LINEAR and is_plain(call):
            rows.append(row)
        else:
            blocked.update(qubits)
        seen.update(qubits)
    return rows[::-1], measurements


def _absorb_swaps(pairs: Iterable[_Pair], width: int, read: Sequence[int]) -> _Network:
    """Two CX on one pair cancel, or are one CX and a swap, which only renames the wires."""
    places, kept = list(range(width)), dict[int, _Pair]()
    stacks: defaultdict[int, list[int]] = defaultdict(lambda: [-1])
    for number, (a, b) in enumerate(pairs):
        control, target = places[a], places[b]
        last = stacks[control][-1]
        if last < 0 or last != stacks[target][-1]:
            kept[number] = control, target
            stacks[control].append(number)
            stacks[target].append(number)
        elif kept[last] == (control, target):
            del kept[last], stacks[control][-1], stacks[target][-1]
        else:
            kept[last], places[a], places[b] = (control, target), target, control
    return _Network(list(kept.values()), [places[wire] for wire in read])


def _prune(network: _Network) -> _Network:
    """Without the gates whose target no measurement depends on."""
    needed, kept = set(network.holders), []
    for control, target in reversed(network.cx):
        if target in needed:
            needed.add(control)
            kept.append((control, target))
    return _Network(kept[::-1], network.holders)


def _synthesize(parities: Sequence[int], width: int, most: int) -> _Network | None:
    """A network of fewer than `most` CX that leaves each parity on a wire, if greed finds one."""
    # A row tells which wires, as they are now, add up to its parity.
    rows = np.array([[each >> wire & 1 for wire in range(width)] for each in parities], np.float32)
    overlaps, cx = rows.T @ rows, list[_Pair]()
    while (weights := rows.sum(axis=1)).max() > 1:
        if len(cx) >= most:
            return None
        wires = np.flatnonzero(rows[np.where(weights > 1, weights, np.inf).argmin()])
        gains = 2 * overlaps[np.ix_(wires, wires)] - overlaps[wires, wires]
        gains[:, rows[weights == 1][:, wires].any(axis=0)] = -np.inf
        np.fill_diagonal(gains, -np.inf)
        control, target = wires[list(divmod(gains.argmax(), len(wires)))].tolist()
        cx.append((control, target))
        rows[:, control] = abs(rows[:, control] - rows[:, target])
        overlaps[control] = overlaps[:, control] = rows[:, control] @ rows
    return _Network(cx, rows.argmax(axis=1).tolist())


def _rewire(
    operations: Operations, rows: list[int], measurements: list[int], step: Rewiring
) -> Operations:
    """The new gates stand where the last old one did, and no measurement of them is earlier."""
    last, span = rows[-1], operations[rows[-1]].span
    moved = {
        row: operations[row]._replace(qubits=(qubit,))
        for row, qubit in zip(measurements, step.measured, strict=True)
    }
    gone = {*rows, *moved}
    return [
        *(operations[row] for row in range(last) if row not in gone),
        *operations_of(step.replacement, span),
        *(each._replace(span=span) for row, each in moved.items() if row < last),
        *(moved.get(row, operations[row]) for row in range(last + 1, len(operations))),
    ]
