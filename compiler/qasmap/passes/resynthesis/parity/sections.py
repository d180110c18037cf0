"""Finding the sections of a circuit that a parity network can run.

In a section, each qubit has at most one quarter turn. Before its turn it meets only qubits that
have had theirs, or that have none. A QFT has that form, and so has any layer of commuting gates.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from math import comb

from qasmap.base.problems import Span
from qasmap.circuit import Operation
from qasmap.circuit.operation_lists import is_plain
from qasmap.passes.resynthesis.parity.diagonal_form import Item, QuarterTurn, Term

_FEWEST_PARTNERS = 3
_LEAST_DENSITY = 0.5
_MOST_SCANS = 12
"""How often, on average, each item may be looked at."""


@dataclass
class Section:
    items: list[Term | QuarterTurn] = field(default_factory=list)
    partners: dict[int, set[int]] = field(default_factory=dict)
    turns: dict[int, Span] = field(default_factory=dict)
    ranks: dict[int, int] = field(default_factory=dict)
    """The qubits whose place in the order is fixed by the turns."""

    def order(self) -> list[int]:
        """An order in which each qubit, after its turn, can meet all that follow it."""
        return [*self.ranks, *(qubit for qubit in self.partners if qubit not in self.ranks)]

    def bandwidth(self) -> int:
        """How far apart in the order two qubits that meet can be."""
        places = {qubit: place for place, qubit in enumerate(self.order())}
        return max(places[a] - places[b] for a, others in self.partners.items() for b in others)

    def meetings(self) -> int:
        return sum(map(len, self.partners.values())) // 2


Parts = list[list[Item] | Section]
"""Other items and sections in turn. It begins and ends with items."""


def ways_to_split(items: list[Item]) -> Iterator[Parts]:
    """With sections as large as they come; and, if pairs are missing there, with cliques only.

    The second suits a QFT that is followed by phases from another register, as in an adder.
    """
    marked = list(zip(items, _are_dense(items), strict=True))
    yield (parts := _split(deque(marked), _busy_qubits))
    sections = [each for each in parts if isinstance(each, Section)]
    if any(each.meetings() < comb(len(each.partners), 2) for each in sections):
        yield _split(deque(marked), _clique)


def _split(rest: deque[tuple[Item, bool]], core_of: Callable[[Section], set[int]]) -> Parts:
    parts: Parts = []
    others: list[Item] = []
    budget = _MOST_SCANS * len(rest)
    while rest:
        if not rest[0][1] or budget < 0:
            others.append(rest.popleft()[0])
            continue
        growth = _Growth(rest, None)
        budget -= growth.scanned
        if _FEWEST_PARTNERS < len(core := core_of(growth.section)) < len(growth.section.partners):
            growth = _Growth(rest, core)
        for _ in range(growth.scanned):
            rest.popleft()
        rest.extendleft(reversed(growth.after))
        others += growth.before
        if _is_worth_a_network(growth.section):
            parts += others, growth.section
            others = []
        else:
            others += growth.section.items
    return [*parts, others]


def _are_dense(items: list[Item]) -> list[bool]:
    """Which items are terms on two qubits that each have many partners about then."""
    stages = Counter[int]()
    partners: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    ends: list[list[tuple[int, int]]] = []
    for item in items:
        is_pair = isinstance(item, Term) and len(item.qubits) == 2
        ends.append([(qubit, stages[qubit]) for qubit in item.qubits] if is_pair else [])
        for qubit, stage in ends[-1]:
            partners[qubit, stage].add(sum(item.qubits) - qubit)
        if not isinstance(item, Term):
            for qubit in item.qubits:
                stages[qubit] += 1 if isinstance(item, QuarterTurn) else 2
    breadths = {
        (qubit, stage): max(len(own.union(partners.get((qubit, stage + by), ()))) for by in (-1, 1))
        for (qubit, stage), own in partners.items()
    }
    return [
        bool(pair) and min(map(breadths.__getitem__, pair)) >= _FEWEST_PARTNERS for pair in ends
    ]


def _busy_qubits(section: Section) -> set[int]:
    """The qubits with many partners that are joined to the first such qubit."""
    most = max(map(len, section.partners.values()))
    busy = [qubit for qubit, others in section.partners.items() if 3 * len(others) >= most]
    core, queue = set(busy[:1]), busy[:1]
    for qubit in queue:
        queue += (found := section.partners[qubit].intersection(busy) - core)
        core |= found
    return core


def _clique(section: Section) -> set[int]:
    """What is left once the qubits with the fewest partners are gone, and all the others meet."""
    degrees = {qubit: len(others) for qubit, others in section.partners.items()}
    while degrees[loneliest := min(degrees, key=degrees.__getitem__)] < len(degrees) - 1:
        del degrees[loneliest]
        for other in section.partners[loneliest] & degrees.keys():
            degrees[other] -= 1
    return set(degrees)


def _is_worth_a_network(section: Section) -> bool:
    count, meetings = len(section.partners), section.meetings()
    if count <= _FEWEST_PARTNERS or 2 * meetings < _FEWEST_PARTNERS * count:
        return False
    band = section.bandwidth()
    return meetings >= _LEAST_DENSITY * band * (count - (band + 1) / 2)


class _Growth:
    """Deals the items out to before a section, to the section, and to after it."""

    def __init__(self, items: deque[tuple[Item, bool]], members: Collection[int] | None) -> None:
        self.section = Section()
        self.before: list[Item] = []
        self.after: list[tuple[Item, bool]] = []
        self.scanned = 0
        self._members = members
        self._closed: set[int] = set()
        self._sealed: set[int] = set()
        """They can have no turn in the section, but can still have terms."""
        self._turn_of_meeting: dict[frozenset[int], int] = {}
        self._open = 0
        for item, is_dense in items:
            if isinstance(item, Operation) and item.instruction.is_boundary:
                break
            self.scanned += 1
            self._deal(item, is_dense)
            if self.section.items and not self._open:
                break

    def _deal(self, item: Item, is_dense: bool) -> None:
        section, qubits = self.section, item.qubits
        is_started = any(qubit in section.partners for qubit in qubits)
        is_blocked = not self._closed.isdisjoint(qubits)
        if isinstance(item, Term) and not is_blocked:
            if self._take_pair(item) if is_dense else is_started and len(qubits) == 1:
                section.items.append(item)
            elif is_started or (is_dense and section.items):
                self._sealed.update(qubits)
                self.after.append((item, is_dense))
            else:
                self.before.append(item)
            return
        is_blocked = is_blocked or not self._sealed.isdisjoint(qubits)
        if isinstance(item, QuarterTurn) and is_started and not is_blocked:
            self._take_turn(item)
        elif is_started or is_blocked or not _is_movable(item):
            self._close(item)
            self.after.append((item, is_dense))
        else:
            self.before.append(item)

    def _close(self, item: Item) -> None:
        # A term that has to wait for one qubit holds up only the turns of its other.
        if isinstance(item, Term):
            self._sealed.update(item.qubits)
            return
        for qubit in item.qubits:
            self._open -= qubit in self.section.partners and qubit not in self._closed
            self._closed.add(qubit)

    def _take_pair(self, term: Term) -> bool:
        section, (a, b) = self.section, term.qubits
        if self._members is not None and not (a in self._members and b in self._members):
            return False
        turned = (a in section.turns) + (b in section.turns)
        is_late = a in section.ranks and b in section.ranks
        # The later of the two has been passed by all earlier ones by the time of its turn.
        if is_late and max(a, b, key=section.ranks.__getitem__) in section.turns:
            return False
        if self._turn_of_meeting.setdefault(frozenset(term.qubits), turned) != turned:
            return False
        for qubit, other in (a, b), (b, a):
            self._open += qubit not in section.partners
            section.partners.setdefault(qubit, set()).add(other)
        return True

    def _take_turn(self, turn: QuarterTurn) -> None:
        section, (qubit,) = self.section, turn.qubits
        for each in (*sorted(section.partners[qubit] - section.ranks.keys()), qubit):
            section.ranks[each] = len(section.ranks)
            self._sealed.add(each)
        section.turns[qubit] = turn.span
        section.items.append(turn)


def _is_movable(item: Item) -> bool:
    """Whether it uses no bits, so that it can pass whatever is on other qubits."""
    return not isinstance(item, Operation) or is_plain(item.instruction)
