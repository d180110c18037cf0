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
from qasmap.simulate.stages import LayoutGoal
from qasmap.simulate.state import State
from qasmap.simulate.trajectory import Pause, Trajectory
from qasmap.simulate.wires import Wires

# An outcome this unlikely is rounding, even in single precision.
_IMPOSSIBLE = 1e-10
# A dry run keeps no more than these for its plan, which bounds its memory.
_MOST_KEPT_KERNELS = 1_000_000


@dataclass(frozen=True)
class Query:
    qubits: Sequence[int]
    """Those that a basis state lists, lowest first. Any other is 0."""
    measures_all: bool
    """An outcome is the values of `qubits`, and not the circuit's bits."""
    shots: int = 0
    top: int = 0
    basis_states: Sequence[int] = ()
    take_state: Callable[[Iterator[Amplitudes]], None] | None = None
    seed: int = 0

    def masks(self, run: Trajectory) -> readout.Masks:
        if self.measures_all:
            return {run.wire_of[qubit]: 1 << place for place, qubit in enumerate(self.qubits)}
        masks: Counter[int] = Counter()
        for bit, wire in run.awaited.items():
            masks[wire] |= 1 << bit
        return masks

    def shown(self, run: Trajectory) -> list[int]:
        return [run.wire_of[qubit] for qubit in self.qubits]

    def ending(self, run: Trajectory, width: int) -> LayoutGoal:
        """The layout that the first result read from a finished run needs."""
        order = readout.unmeasured_first(run.wires, self.masks(run), width) if self.top else None
        if self.take_state and not order:
            order = readout.leading_layout(run.wires, self.shown(run), width)
        return LayoutGoal(order)


@dataclass
class Results:
    counts: Counter[int] = field(default_factory=Counter)
    probabilities: dict[int, float] = field(default_factory=dict)
    amplitudes: list[complex] = field(default_factory=list)
    norm: float = 1.0
    is_one_of_many: bool = False
    """The amplitudes are those of one shot, whose measurements could have gone another way."""


class OutgrownError(Exception):
    """A run needs a state of `width` qubits, which is more than its dry run did."""

    def __init__(self, width: int) -> None:
        self.width = width


class DryRun(NamedTuple):
    """What one shot shows without a state. Entangled qubits are measured at random."""

    start: Trajectory
    """Where all shots still agree."""
    segments: list[tuple[list[Kernel], LayoutGoal]]
    """Its first evolutions."""
    kernels: int
    width: int
    has_branches: bool


def dry_run(run: Trajectory, query: Query, cancellation: Cancellation) -> DryRun:
    """Run one shot without a state, to learn its width and its kernels."""
    stop, generator = _advance(run, query, cancellation), np.random.default_rng(query.seed)
    start, segments, kernels, has_branches = (
        run.copy(),
        list[tuple[list[Kernel], LayoutGoal]](),
        0,
        False,
    )
    # A fault on this made-up way is the real run's to find, if it goes there.
    with suppress(ProblemError):
        while stop is not Pause.FINISHED and run.wires.width <= MAX_WIDTH:
            slot = None if isinstance(stop, Pause) else run.wires.slots.get(stop)
            if stop is Pause.QUEUE_IS_FULL or slot is not None:
                queue = run.wires.take_queue()
                kernels += len(queue)
                if kernels <= _MOST_KEPT_KERNELS or not segments:
                    segments.append((queue, LayoutGoal(watched=slot)))
            if not isinstance(stop, Pause):
                probability = (
                    readout.separable_probability(run.wires, stop) if slot is None else 0.5
                )
                has_branches |= 0 < probability < 1
                run.settle(stop, int(generator.random() < probability), 0.5)
            stop = _advance(run, query, cancellation)
    width = run.wires.width
    segments.append(
        (run.wires.queue, query.ending(run, width) if stop is Pause.FINISHED else LayoutGoal())
    )
    return DryRun(start, segments, kernels + len(run.wires.queue), width, has_branches)


def _advance(run: Trajectory, query: Query, cancellation: Cancellation) -> int | Pause:
    stop = run.advance(cancellation)
    if stop is Pause.FINISHED and query.take_state:
        for wire in query.shown(run):
            run.wires.allocate(wire)
    return stop


class _Weight(NamedTuple):
    """The shots, probability and work that go down one branch."""

    shots: int
    probability: float
    is_shown: bool
    """Its amplitudes are the ones to report."""
    of_work: float


class _Branch(NamedTuple):
    share: _Weight
    outcomes: tuple[int, ...]
    saved: tuple[Trajectory, State] | None = None


class Explorer:
    def __init__(
        self,
        preview: DryRun,
        query: Query,
        new_state: Callable[[], State],
        spare_states: int,
        cancellation: Cancellation,
        progress: Progress,
    ) -> None:
        self._preview, self._query, self._new_state = preview, query, new_state
        self._spare_states, self._cancellation, self._progress = (
            spare_states,
            cancellation,
            progress,
        )
        self._generator, self._results = np.random.default_rng(query.seed), Results()
        is_shown = bool(query.basis_states or query.take_state)
        self._waiting = [_Branch(_Weight(query.shots, 1.0, is_shown, 1.0), ())]
        self._ways = 1
        self._work_done = self._work_reported = 0.0

    def explore(self) -> Results:
        while self._waiting:
            self._follow(self._waiting.pop())
        return self._results

    def _follow(self, branch: _Branch) -> None:
        share, outcomes, saved = branch
        run, state = saved or (self._preview.start.copy(), self._new_state())
        kernels_done = 0

        def evolve(ending: LayoutGoal) -> None:
            nonlocal kernels_done
            if run.wires.width > state.shape.width:
                raise OutgrownError(run.wires.width)
            before, queue = kernels_done, run.wires.take_queue()
            kernels_done += len(queue)
            state.evolve(
                queue, ending, lambda part: self._report(share, before + part * len(queue))
            )

        while (stop := _advance(run, self._query, self._cancellation)) is not Pause.FINISHED:
            if isinstance(stop, Pause):
                evolve(LayoutGoal())
                continue
            if (slot := run.wires.slots.get(stop)) is None:
                probability = readout.separable_probability(run.wires, stop)
            else:
                evolve(LayoutGoal(watched=slot))
                probability = _probability_of_one(state, slot)
            if len(run.outcomes) < len(outcomes):
                outcome = outcomes[len(run.outcomes)]
            elif ways := self._next_branches(share, probability):
                outcome, share = ways[0]
                for other, its_share in ways[1:]:
                    self._defer(run, state, stop, other, probability, its_share)
            else:
                return
            run.settle(stop, outcome, probability if outcome else 1 - probability)
        evolve(self._query.ending(run, state.shape.width))
        self._read(run, state, share)
        self._work_done += share.of_work

    def _next_branches(self, share: _Weight, probability: float) -> list[tuple[int, _Weight]]:
        """The outcomes with any weight. The one with fewer shots is first, so that few wait."""
        if min(probability, 1 - probability) < _IMPOSSIBLE:
            return [(round(probability), share)]
        self._results.is_one_of_many |= share.is_shown
        ones = int(self._generator.binomial(share.shots, probability))
        shown = share.is_shown and int(self._generator.random() < probability)
        ways = []
        for outcome, shots, fraction in (
            (0, share.shots - ones, 1 - probability),
            (1, ones, probability),
        ):
            part = _Weight(
                shots, share.probability * fraction, share.is_shown and shown == outcome, fraction
            )
            if shots or part.is_shown or (self._query.top and part.probability > _IMPOSSIBLE):
                ways.append((outcome, part))
        self._ways += len(ways) > 1
        if self._query.top and self._ways > max(MAX_BRANCHES, self._query.shots + 1):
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

    def _defer(
        self,
        run: Trajectory,
        state: State,
        wire: int,
        outcome: int,
        probability: float,
        share: _Weight,
    ) -> None:
        branch = _Branch(share, (*run.outcomes, outcome))
        has_room = sum(bool(each.saved) for each in self._waiting) < self._spare_states
        if twin := has_room and state.copy():
            (other := run.copy()).settle(wire, outcome, probability if outcome else 1 - probability)
            branch = branch._replace(saved=(other, twin))
        self._waiting.append(branch)

    def _read(self, run: Trajectory, state: State, share: _Weight) -> None:
        query, results, wires = self._query, self._results, run.wires
        masks = query.masks(run)
        settled = 0 if query.measures_all else run.bits & ~sum(masks.values())
        identity = f"{masks}{wires.slots}{[wires.vector(each).tolist() for each in masks]}"
        if share.shots:
            seed = int(self._generator.integers(2**63))
            for outcome, count in state.cached(
                f"{share.shots} shots by {seed} of {identity}",
                lambda: readout.samples(state, wires, masks, share.shots, seed),
            ):
                results.counts[settled | outcome] += count
        if query.top:
            # The likeliest of all need not be among the likeliest of any one way.
            most = query.top if share.probability == 1 else MAX_LISTED + 1
            for outcome, probability in state.cached(
                f"{most} likeliest of {identity}",
                lambda: readout.likeliest(state, wires, masks, most),
            ):
                so_far = results.probabilities.get(settled | outcome, 0)
                results.probabilities[settled | outcome] = so_far + probability * share.probability
            if len(results.probabilities) > MAX_LISTED:
                raise TooLargeError(
                    f"it has more than {MAX_LISTED:,} outcomes after measurements along the way, "
                    "too many to list the likeliest exactly; take shots instead"
                )
        results.norm = state.cached("norm", lambda: float(state.survey()[:, 0].sum()) ** 0.5)
        if share.is_shown:
            self._read_amplitudes(run, state)

    def _read_amplitudes(self, run: Trajectory, state: State) -> None:
        query, wires, shown = self._query, run.wires, self._query.shown(run)
        for number in query.basis_states:
            ones = {wire for place, wire in enumerate(shown) if number >> place & 1}
            self._results.amplitudes.append(_amplitude(state, wires, ones))
        if query.take_state:
            order = readout.leading_layout(wires, shown, state.shape.width)
            if state.layout != order:
                state.evolve([], LayoutGoal(order), ignore)
            query.take_state(readout.whole_state(state, wires, len(shown)))

    def _report(self, share: _Weight, kernels_done: float) -> None:
        part = min(1, kernels_done / max(1, self._preview.kernels))
        self._work_reported = max(
            self._work_reported, min(1, self._work_done + share.of_work * part)
        )
        self._progress(self._work_reported)


def _amplitude(state: State, wires: Wires, ones: set[int]) -> complex:
    index, factor = readout.locate(state, wires, ones)
    number, place = divmod(index, 1 << state.shape.page)
    text = state.cached(f"amplitude {index}", lambda: str(complex(state.page(number)[place])))
    return complex(text) * factor


def _probability_of_one(state: State, slot: int) -> float:
    return state.cached(f"chance of {slot}", lambda: readout.probability_of_one(state, slot))
