"""Decomposing Toffoli gates into Clifford+T, each in the way that cancels most with the others.

Between two Hadamards, a Toffoli puts a phase of pi/4 on the seven parities of its qubits. Its
*polarity* is the sign of all seven, and is free. So is its *host*, the qubit that takes four of the
six CX. The other two are for the remaining pair's parity, and can go if its phase can.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from qasmap.circuit import Operation, gates
from qasmap.circuit.decomposition import decompose_gates
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.operation_lists import Operations, width_of
from qasmap.passes.optimization.cancel import cancel_hadamard_pairs
from qasmap.passes.optimization.parities import Values
from qasmap.synthesis.rotations import EIGHTH_TURN, PHASES, angle_of
from qasmap.synthesis.toffoli import hosted_toffoli

_SWEEPS = 3
# A phase costs a gate, and two CX more if no qubit holds its parity anyway.
_HELD_PRICE, _UNHELD_PRICE = 1, 4


@dataclass(eq=False, slots=True)
class _Toffoli:
    qubits: tuple[int, ...]
    terms: list[tuple[int, int]]
    """Each parity and its sign. The first three are of the pairs that leave out each qubit."""
    polarity: int = 0
    host: int = -1
    first: int = -1
    """The control of the host's first CX. The other qubit controls its last."""
    follows: bool = False
    """That first CX repeats the host's last one, so no phase may stand between them."""


def decompose_toffolis(operations: Operations, keep: Collection[str] = ()) -> Operations:
    present = {call.gate for call, _, _ in operations if call.gate.name not in keep}
    if gates.CSWAP in present:
        operations = decompose_gates(operations, lambda gate: gate is gates.CSWAP)
    if present.isdisjoint({gates.CCX, gates.CSWAP}) or gates.CCX.name in keep:
        return operations
    planner = _Planner(operations)
    planner.choose_polarities()
    planner.choose_hosts()
    return cancel_hadamard_pairs(list(_decompose(operations, iter(planner.toffolis))))


class _Planner:
    def __init__(self, operations: Operations) -> None:
        self.toffolis: list[_Toffoli] = []
        self._eighths: defaultdict[int, int] = defaultdict(int)
        self._held: set[int] = set()
        values = Values(width_of(operations))
        # A Hadamard waits until its qubit is used, since another may cancel it.
        waiting: set[int] = set()
        for call, qubits, _ in operations:
            gate = call.gate
            if gate is gates.H or gate is gates.CCX:
                waiting ^= {qubits[-1]}
            if gate is gates.H or (gate is gates.X and qubits[0] in waiting):
                continue
            for qubit in waiting.intersection(qubits):
                values.renew(gates.H, (qubit,))
                waiting.remove(qubit)
            if gate is gates.CCX:
                self._add(qubits, *(values[qubit] for qubit in qubits))
                waiting.add(qubits[-1])
            elif gate in CNOTS or gate is gates.X:
                values[qubits[-1]] ^= 1 if gate is gates.X else values[qubits[0]]
                self._held.add(values[qubits[-1]] >> 1)
            elif gate in PHASES:
                value, eighths = values[qubits[0]], angle_of(call).units // EIGHTH_TURN
                self._eighths[value >> 1] += -eighths if value & 1 else eighths
            else:
                values.renew(gate, qubits)

    def _add(self, qubits: tuple[int, ...], a: int, b: int, c: int) -> None:
        signed = (b ^ c, -1), (a ^ c, -1), (a ^ b, -1), (a, 1), (b, 1), (c, 1), (a ^ b ^ c, 1)
        terms = [(value >> 1, -sign if value & 1 else sign) for value, sign in signed]
        self.toffolis.append(_Toffoli(qubits, terms))
        self._held |= {a >> 1, b >> 1, c >> 1}

    def choose_polarities(self) -> None:
        """Give each in turn the polarity that leaves the cheapest phases, until none changes."""
        eighths = self._eighths
        for _ in range(_SWEEPS):
            has_changed = False
            for toffoli in self.toffolis:
                old, gain = toffoli.polarity, 0
                for parity, sign in toffoli.terms:
                    rest = (eighths[parity] - old * sign) % 8
                    if rest in (1, 7):
                        price = _HELD_PRICE if parity in self._held else _UNHELD_PRICE
                        gain += price if (rest + sign) % 8 == 0 else -price
                new = toffoli.polarity = 1 if gain > 0 else -1 if gain < 0 else old or 1
                if new != old:
                    has_changed = True
                    for parity, sign in toffoli.terms:
                        eighths[parity] += (new - old) * sign
            if not has_changed:
                return

    def choose_hosts(self) -> None:
        offers = Counter(parity for each in self.toffolis for parity, _ in each.terms)
        by_host: defaultdict[int, list[_Toffoli]] = defaultdict(list)
        for toffoli in self.toffolis:
            ease = [
                (parity in self._held or self._eighths[parity] % 8 == 0, offers[parity] > 1, place)
                for place, (parity, _) in enumerate(toffoli.terms[:3])
            ]
            toffoli.host = toffoli.qubits[max(ease)[-1]]
            by_host[toffoli.host].append(toffoli)
        # Each begins with the CX that the one before ended with, if it has that CX.
        for host, row in by_host.items():
            last = -1
            for toffoli, following in zip(row, [*row[1:], row[-1]], strict=True):
                first, second = (qubit for qubit in toffoli.qubits if qubit != host)
                if second == last or (first != last and second not in following.qubits):
                    first, second = second, first
                toffoli.first, toffoli.follows, last = first, first == last, second


def _decompose(operations: Operations, toffolis: Iterator[_Toffoli]) -> Iterator[Operation]:
    for operation in operations:
        call, qubits, span = operation
        if call.gate is not gates.CCX:
            yield operation
            continue
        toffoli = next(toffolis)
        a, host = toffoli.first, toffoli.host
        b = sum(qubits) - a - host
        for part in hosted_toffoli(qubits[2], a, b, host, toffoli.polarity, toffoli.follows):
            yield Operation(*part, span)
