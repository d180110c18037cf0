"""Following a circuit down each way that its measurements can go.

Shots stay together until a measurement parts them. The way not taken waits with a copy of the
state if there is room for one, and otherwise is run again from the start, with its outcomes fixed.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import ProblemError
from qasmap.simulate import readout
from qasmap.simulate.budget import TooLargeError
from qasmap.simulate.engine import Progress, ignore
from qasmap.simulate.kernel import Amplitudes, Kernel
from qasmap.simulate.limits import MAX_BRANCHES, MAX_LISTED, MAX_WIDTH
from qasmap.simulate.program import Pause, Run
from qasmap.simulate.stages import Ending
from qasmap.simulate.state import State
from qasmap.simulate.wires import Wires

# An outcome this unlikely is rounding, even in single precision.
_IMPOSSIBLE = 1e-10
# A rehearsal keeps no more than these for its plan, which bounds its memory.
_MOST_KEPT_KERNELS = 1_000_000


@dataclass(frozen=True)
class Question:
    qubits: Sequence[int]
    """Those that a basis state lists, lowest first. Any other is 0."""
    measures_all: bool
    """An outcome is the values of `qubits`, and not the circuit's bits."""
    shots: int = 0
    top: int = 0
    basis_states: Sequence[int] = ()
    take_state: Callable[[Iterator[Amplitudes]], None] | None = None
    seed: int = 0

    def masks(self, run: Run) -> readout.Masks:
        if self.measures_all:
            return {run.wire_of[qubit]: 1 << place for place, qubit in enumerate(self.qubits)}
        masks: Counter[int] = Counter()
        for bit, wire in run.awaited.items():
            masks[wire] |= 1 << bit
        return masks

    def shown(self, run: Run) -> list[int]:
        return [run.wire_of[qubit] for qubit in self.qubits]

    def ending(self, run: Run, width: int) -> Ending:
        """For the first thing to be read from a finished run."""
        order = readout.unmeasured_first(run.wires, self.masks(run), width) if self.top else None
        if self.take_state and not order:
            order = readout.leading(run.wires, self.shown(run), width)
        return Ending(order)


@dataclass
class Answers:
    counts: Counter[int] = field(default_factory=Counter)
    probabilities: dict[int, float] = field(default_factory=dict)
    amplitudes: list[complex] = field(default_factory=list)
    norm: float = 1.0
    is_one_of_many: bool = False
    """The amplitudes are those of one shot, whose measurements could have gone another way."""


class OutgrownError(Exception):
    """A run needs a state of `width` qubits, which is more than its rehearsal did."""

    def __init__(self, width: int) -> None:
        self.width = width


class Rehearsal(NamedTuple):
    """One shot without a state, in which entangled qubits are measured by the toss of a coin."""

    start: Run
    """Where all shots still agree."""
    legs: list[tuple[list[Kernel], Ending]]
    """Its first evolutions."""
    kernels: int
    width: int
    has_branches: bool


def rehearse(run: Run, question: Question, cancellation: Cancellation) -> Rehearsal:
    stop, dice = _advance(run, question, cancellation), np.random.default_rng(question.seed)
    start, legs, kernels, has_branches = run.copy(), list[tuple[list[Kernel], Ending]](), 0, False
    # A fault on this made-up way is the real run's to find, if it goes there.
    with suppress(ProblemError):
        while stop is not Pause.FINISHED and run.wires.width <= MAX_WIDTH:
            slot = None if isinstance(stop, Pause) else run.wires.slots.get(stop)
            if stop is Pause.QUEUE_IS_FULL or slot is not None:
                queue = run.wires.take_queue()
                kernels += len(queue)
                if kernels <= _MOST_KEPT_KERNELS or not legs:
                    legs.append((queue, Ending(watched=slot)))
            if not isinstance(stop, Pause):
                chance = readout.loose_chance(run.wires, stop) if slot is None else 0.5
                has_branches |= 0 < chance < 1
                run.settle(stop, int(dice.random() < chance), 0.5)
            stop = _advance(run, question, cancellation)
    width = run.wires.width
    legs.append(
        (run.wires.queue, question.ending(run, width) if stop is Pause.FINISHED else Ending())
    )
    return Rehearsal(start, legs, kernels + len(run.wires.queue), width, has_branches)


def _advance(run: Run, question: Question, cancellation: Cancellation) -> int | Pause:
    stop = run.advance(cancellation)
    if stop is Pause.FINISHED and question.take_state:
        for wire in question.shown(run):
            run.wires.admit(wire)
    return stop


class _Share(NamedTuple):
    """What goes down one way."""

    shots: int
    probability: float
    is_shown: bool
    """Its amplitudes are the ones to report."""
    of_work: float


class _Branch(NamedTuple):
    share: _Share
    outcomes: tuple[int, ...]
    saved: tuple[Run, State] | None = None


class Explorer:
    def __init__(
        self,
        rehearsal: Rehearsal,
        question: Question,
        new_state: Callable[[], State],
        spare_states: int,
        cancellation: Cancellation,
        tell: Progress,
    ) -> None:
        self._rehearsal, self._question, self._new_state = rehearsal, question, new_state
        self._spare_states, self._cancellation, self._tell = spare_states, cancellation, tell
        self._dice, self._answers = np.random.default_rng(question.seed), Answers()
        is_shown = bool(question.basis_states or question.take_state)
        self._waiting = [_Branch(_Share(question.shots, 1.0, is_shown, 1.0), ())]
        self._ways = 1
        self._work_done = self._work_told = 0.0

    def explore(self) -> Answers:
        while self._waiting:
            self._follow(self._waiting.pop())
        return self._answers

    def _follow(self, branch: _Branch) -> None:
        share, outcomes, saved = branch
        run, state = saved or (self._rehearsal.start.copy(), self._new_state())
        kernels_done = 0

        def evolve(ending: Ending) -> None:
            nonlocal kernels_done
            if run.wires.width > state.shape.width:
                raise OutgrownError(run.wires.width)
            before, queue = kernels_done, run.wires.take_queue()
            kernels_done += len(queue)
            state.evolve(
                queue, ending, lambda part: self._report(share, before + part * len(queue))
            )

        while (stop := _advance(run, self._question, self._cancellation)) is not Pause.FINISHED:
            if isinstance(stop, Pause):
                evolve(Ending())
                continue
            if (slot := run.wires.slots.get(stop)) is None:
                chance = readout.loose_chance(run.wires, stop)
            else:
                evolve(Ending(watched=slot))
                chance = _chance_of_one(state, slot)
            if len(run.outcomes) < len(outcomes):
                outcome = outcomes[len(run.outcomes)]
            elif ways := self._ways_on(share, chance):
                outcome, share = ways[0]
                for other, its_share in ways[1:]:
                    self._put_off(run, state, stop, other, chance, its_share)
            else:
                return
            run.settle(stop, outcome, chance if outcome else 1 - chance)
        evolve(self._question.ending(run, state.shape.width))
        self._read(run, state, share)
        self._work_done += share.of_work

    def _ways_on(self, share: _Share, chance: float) -> list[tuple[int, _Share]]:
        """The outcomes that anything takes. The one with fewer shots is first, so that few wait."""
        if min(chance, 1 - chance) < _IMPOSSIBLE:
            return [(round(chance), share)]
        self._answers.is_one_of_many |= share.is_shown
        ones = int(self._dice.binomial(share.shots, chance))
        shown = share.is_shown and int(self._dice.random() < chance)
        ways = []
        for outcome, shots, odds in (0, share.shots - ones, 1 - chance), (1, ones, chance):
            part = _Share(
                shots, share.probability * odds, share.is_shown and shown == outcome, odds
            )
            if shots or part.is_shown or (self._question.top and part.probability > _IMPOSSIBLE):
                ways.append((outcome, part))
        self._ways += len(ways) > 1
        if self._question.top and self._ways > max(MAX_BRANCHES, self._question.shots + 1):
            raise TooLargeError(
                f"its measurements can go more than {MAX_BRANCHES:,} ways, too many to list the "
                "likeliest outcomes exactly; take shots instead"
            )
        total = sum(part.of_work for _, part in ways)
        ways = [
            (each, part._replace(of_work=share.of_work * part.of_work / total))
            for each, part in ways
        ]
        return sorted(ways, key=lambda way: (way[1].shots, way[1].probability))

    def _put_off(
        self, run: Run, state: State, wire: int, outcome: int, chance: float, share: _Share
    ) -> None:
        branch = _Branch(share, (*run.outcomes, outcome))
        has_room = sum(bool(each.saved) for each in self._waiting) < self._spare_states
        if twin := has_room and state.copy():
            (other := run.copy()).settle(wire, outcome, chance if outcome else 1 - chance)
            branch = branch._replace(saved=(other, twin))
        self._waiting.append(branch)

    def _read(self, run: Run, state: State, share: _Share) -> None:
        question, answers, wires = self._question, self._answers, run.wires
        masks = question.masks(run)
        settled = 0 if question.measures_all else run.bits & ~sum(masks.values())
        identity = f"{masks}{wires.slots}{[wires.vector(each).tolist() for each in masks]}"
        if share.shots:
            seed = int(self._dice.integers(2**63))
            for outcome, count in state.remembered(
                f"{share.shots} shots by {seed} of {identity}",
                lambda: readout.samples(state, wires, masks, share.shots, seed),
            ):
                answers.counts[settled | outcome] += count
        if question.top:
            # The likeliest of all need not be among the likeliest of any one way.
            most = question.top if share.probability == 1 else MAX_LISTED + 1
            for outcome, chance in state.remembered(
                f"{most} likeliest of {identity}",
                lambda: readout.likeliest(state, wires, masks, most),
            ):
                so_far = answers.probabilities.get(settled | outcome, 0)
                answers.probabilities[settled | outcome] = so_far + chance * share.probability
            if len(answers.probabilities) > MAX_LISTED:
                raise TooLargeError(
                    f"it has more than {MAX_LISTED:,} outcomes after measurements along the way, "
                    "too many to list the likeliest exactly; take shots instead"
                )
        answers.norm = state.remembered("norm", lambda: float(state.survey()[:, 0].sum()) ** 0.5)
        if share.is_shown:
            self._read_amplitudes(run, state)

    def _read_amplitudes(self, run: Run, state: State) -> None:
        question, wires, shown = self._question, run.wires, self._question.shown(run)
        for number in question.basis_states:
            ones = {wire for place, wire in enumerate(shown) if number >> place & 1}
            self._answers.amplitudes.append(_amplitude(state, wires, ones))
        if question.take_state:
            order = readout.leading(wires, shown, state.shape.width)
            if state.layout != order:
                state.evolve([], Ending(order), ignore)
            question.take_state(readout.whole_state(state, wires, len(shown)))

    def _report(self, share: _Share, kernels_done: float) -> None:
        part = min(1, kernels_done / max(1, self._rehearsal.kernels))
        self._work_told = max(self._work_told, min(1, self._work_done + share.of_work * part))
        self._tell(self._work_told)


def _amplitude(state: State, wires: Wires, ones: set[int]) -> complex:
    index, factor = readout.locate(state, wires, ones)
    number, place = divmod(index, 1 << state.shape.page)
    text = state.remembered(f"amplitude {index}", lambda: str(complex(state.page(number)[place])))
    return complex(text) * factor


def _chance_of_one(state: State, slot: int) -> float:
    return state.remembered(f"chance of {slot}", lambda: readout.chance_of_one(state, slot))
