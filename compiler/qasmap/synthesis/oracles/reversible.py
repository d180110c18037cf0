"""ANDs of parities → Clifford+T: compute each AND into an ancilla, copy out, and uncompute.

A parity is formed in place with CX. The computing Toffolis may have relative phases (4 T, not 7),
since the uncomputing ones take those away again.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from qasmap.base.limits import MAX_ORACLE_OPERATIONS
from qasmap.circuit import Gate, Operation
from qasmap.circuit.gates import CCX, CX, RCCX, X
from qasmap.synthesis.oracles.network import ONE, Network, OracleError, Parity


class Oracle(NamedTuple):
    inputs: int
    outputs: int
    ancillas: int
    body: tuple[Operation, ...]
    """On the inputs, the outputs and the ancillas, in that order."""


def oracle_of(network: Network) -> Oracle:
    inputs, outputs = network.inputs, network.outputs
    copies = sum(each.bit_count() for each in outputs)
    forming = sum(each.bit_count() for pair in network.ands for each in pair)
    if copies + 4 * forming > MAX_ORACLE_OPERATIONS:
        raise OracleError(f"its circuit would have more than {MAX_ORACLE_OPERATIONS:,} gates")
    operands = {signal: pair for pair, signal in network.ands.items()}
    stored = _worth_storing(network)
    place = {2 << number: number for number in range(inputs)}
    place |= {signal: inputs + len(outputs) + number for number, signal in enumerate(stored)}

    compute = [
        step for each in stored for step in _toffoli(RCCX, *operands[each], place[each], place)
    ]
    copy = []
    for target, parity in enumerate(outputs, inputs):
        copy += [X.on(target)] * (parity & ONE)
        for signal in _signals(parity):
            if signal in place:
                copy.append(CX.on(place[signal], target))
            else:
                copy += _toffoli(CCX, *operands[signal], target, place)
    return Oracle(inputs, len(outputs), len(stored), (*compute, *copy, *reversed(compute)))


def _worth_storing(network: Network) -> list[Parity]:
    """The ANDs that need an ancilla. One that only one output reads goes straight there."""
    readers = Counter(signal for parity in network.outputs for signal in _signals(parity))
    needed, stored = 0, []
    for (left, right), signal in reversed(network.ands.items()):
        if signal & needed or readers[signal] > 1:
            stored.append(signal)
        if signal & needed or readers[signal]:
            needed |= left | right
    return stored[::-1]


def _toffoli(
    gate: Gate, left: Parity, right: Parity, target: int, place: dict[Parity, int]
) -> list[Operation]:
    # The first parity is formed on a signal that the second does not read.
    if left & ~right <= ONE:
        left, right = right, left
    first, second = next(_signals(left & ~right)), next(_signals(right))
    forming = []
    for parity, home in ((left, first), (right, second)):
        forming += [CX.on(place[each], place[home]) for each in _signals(parity ^ home)]
        forming += [X.on(place[home])] * (parity & ONE)
    return [*forming, gate.on(place[first], place[second], target), *reversed(forming)]


def _signals(parity: Parity) -> Iterator[Parity]:
    parity &= ~ONE
    while parity:
        yield (lowest := parity & -parity)
        parity ^= lowest
