"""Compiling a circuit in several ways, and keeping the best under the objective.

The result for some options competes with the results for the next lower level, for the next lower
effort and for the objective `swaps`. So asking for more never gives less, although no search is
exact. Work that two sets of options share is done once.
"""

import logging
import math
import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions, Objective
from qasmap.base.problems import ProblemError
from qasmap.circuit import flow
from qasmap.circuit.operation_lists import unrolled_size
from qasmap.driver.candidates import REWRITERS, allowed_networks, run_network, run_rewriter
from qasmap.driver.presets import (
    Compilation,
    anneal_routed,
    keeps_order,
    optimize_routed,
    routing_stage,
    run_passes,
    scheduling_stage,
    shorten_cliffords,
    synthesis_stage,
    translation_stage,
)
from qasmap.driver.prices import Price, choose, price_of
from qasmap.driver.refusals import refuse_untranslated
from qasmap.driver.resynthesis import starts_for_effort
from qasmap.mapping.routing.efforts import efforts_up_to
from qasmap.target import Target
from qasmap.target.basis import Family

AS_WRITTEN = "as written"
ANNEALED = "annealed windows"
CLIFFORDS = "Clifford windows"

_LOG = logging.getLogger("qasmap.competition")
_Value = TypeVar("_Value")

_MOST_CX_IF_SMALL = 1_000
"""Up to here, every candidate is finished."""
_LEAST_SAVING = 0.005
"""To route an optimized circuit that saves less is only to try another seed."""
_PROMISING = 1.1
"""A draft that costs more than this many times the plain draft is not routed again."""
_OUT_OF_REACH = 2 / 3
"""Neither more effort nor -O2 is expected to bring a long circuit down to this share."""


@dataclass(frozen=True, eq=False)
class Entry:
    """One way to compile the circuit, carried out."""

    name: str
    start: Compilation
    routed: Compilation
    done: Compilation
    target: Target
    objective: Objective

    @cached_property
    def price(self) -> Price:
        price = price_of(self.done, self.target, self.objective)
        _LOG.debug("  %s: %d / %d", self.name, price.two_qubit_gates, price.two_qubit_depth)
        return price


class Competition:
    """`starts` are what the strategies of resynthesis made of the circuit."""

    def __init__(
        self,
        starts: Sequence[Compilation],
        target: Target,
        options: MapOptions,
        cancellation: Cancellation,
        may_resynthesize: bool,
    ) -> None:
        self._starts, self._target, self._options = starts, target, options
        self._cancellation = cancellation
        self._top_level = 3 if may_resynthesize else 2
        self._results: dict[Hashable, Any] = {}
        self._winners: dict[MapOptions, Entry | None] = {}
        self._disqualified: set[str] = set()
        self._refusals: list[ProblemError] = []
        self.search_seconds = 0.0

    def winner(self) -> Entry:
        """Raises `ProblemError` if no way leads to a result."""
        level = min(self._options.optimize, self._top_level)
        if entry := self._winner(replace(self._options, optimize=level)):
            return entry
        raise self._refusals[0]

    def disqualify(self, name: str, cancellation: Cancellation) -> bool:
        """Go on without this way, and under this cancellation. False if no other is left."""
        self._cancellation = cancellation
        self._disqualified.add(name)
        self._winners.clear()
        plain = replace(self._options, optimize=0)
        return name != AS_WRITTEN and self._winner(plain) is not None

    def _winner(self, options: MapOptions) -> Entry | None:
        if options not in self._winners:
            self._winners[options] = self._find_winner(options)
        return self._winners[options]

    def _find_winner(self, options: MapOptions) -> Entry | None:
        plain = self._winner(replace(options, optimize=0)) if options.optimize else None
        own = self._qualified_entries(options)
        is_settled = options.optimize == 3 and _is_out_of_reach(own, plain, options)
        rivals = [*filter(None, map(self._winner, self._lower_options(options, own, is_settled)))]
        if options.optimize == 3:
            # A lower level may have turned down a result for its one-qubit gates.
            for level in () if is_settled else (1, 2):
                own += self._qualified_entries(replace(options, optimize=level))
            if ANNEALED not in self._disqualified:
                own += filter(None, [self._anneal_best([*own, *rivals], options)])
        return _best(own, rivals, options, plain, _OUT_OF_REACH if is_settled else 1)

    def _qualified_entries(self, options: MapOptions) -> list[Entry]:
        entries = filter(None, self._entries(options))
        return [each for each in entries if each.name not in self._disqualified]

    def _lower_options(
        self, options: MapOptions, own: list[Entry], skips_levels: bool
    ) -> Iterator[MapOptions]:
        if options.optimize:
            yield replace(options, optimize=0 if skips_levels else options.optimize - 1)
        if options.objective is not Objective.SWAPS:
            yield replace(options, objective=Objective.SWAPS)
        elif not options.optimize and own and self._router_keeps_order_of_efforts(options, own):
            return
        if options.effort is not Effort.FAST:
            yield _with_less_effort(options)

    def _router_keeps_order_of_efforts(self, options: MapOptions, own: list[Entry]) -> bool:
        """Whether a lower effort cannot have fewer swaps. The default then compiles only once.

        The router's normal effort goes on from its fast one, in each basic block.
        """
        if all(each.done.mapping and each.done.mapping.optimal_under for each in own):
            return True
        return options.effort is Effort.NORMAL and not flow.blocks(own[0].start.logical)

    def _entries(self, options: MapOptions) -> Sequence[Entry | None]:
        if not options.optimize:
            starts = starts_for_effort(self._starts, options.effort)
            return [
                self._route(AS_WRITTEN, each, self._prepare(each, 0), options) for each in starts
            ]
        plain = self._winner(replace(options, optimize=0))
        start = plain.start if plain else self._starts[0]
        if options.optimize == 3:
            return self._resynthesized_entries(start, plain, options)
        return self._optimized_entries(start, options)

    def _optimized_entries(self, start: Compilation, options: MapOptions) -> list[Entry | None]:
        level, name = options.optimize, f"-O{options.optimize}"
        below = self._winner(replace(options, optimize=level - 1))
        entries = []
        if state := self._prepare(start, level):
            sizes = [_size(each) for k in range(level) if (each := self._prepare(start, k))]
            if below is None or _size(state) < (1 - _LEAST_SAVING) * min(sizes):
                entries.append(self._route_if_promising(name, start, state, options))
        if self._gains_after_routing:
            entries += [self._polish(each, level) for each in (*entries, below) if each]
        return entries

    @cached_property
    def _gains_after_routing(self) -> bool:
        """Translation to a basis does the same work, unless its one-qubit gates cannot merge."""
        basis = self._target.basis
        return not basis or basis.one_qubit.family is Family.CLIFFORD_T

    def _resynthesized_entries(
        self, start: Compilation, plain: Entry | None, options: MapOptions
    ) -> list[Entry]:
        # Fast effort shortens only routing, so that normal effort can take over its syntheses.
        effort = Effort.NORMAL if options.effort is Effort.FAST else options.effort
        synthesis = replace(options, optimize=0, effort=effort)
        target, cancellation = self._target, self._cancellation
        entries: list[Entry] = []
        # Networks rely on the router's checks that the circuit and its layout fit the chip.
        if plain:
            for name, network in allowed_networks(options).items():
                place = partial(run_network, start, target, cancellation, network, synthesis)
                if placed := self._once((name, start, synthesis), place, name):
                    entries += filter(None, [self._finish(name, start, placed)])
            shorten = partial(shorten_cliffords, plain.routed, target, cancellation, synthesis)
            if shortened := self._once((CLIFFORDS, plain.routed, synthesis), shorten, CLIFFORDS):
                entries += filter(None, [self._finish(CLIFFORDS, start, shortened)])
        for name, rewriter in REWRITERS.items():
            if _is_out_of_reach(entries, plain, options):
                break
            rewrite = partial(run_rewriter, start, target, cancellation, rewriter, synthesis)
            if rewritten := self._once((name, start, synthesis), rewrite, name):
                leader = _best(entries, [plain] if plain else [], options)
                state = self._prepare(rewritten, 0)
                entries += filter(
                    None, [self._route_if_promising(name, start, state, options, leader)]
                )
        return entries

    def _route_if_promising(
        self,
        name: str,
        start: Compilation,
        state: Compilation | None,
        options: MapOptions,
        leader: Entry | None = None,
    ) -> Entry | None:
        """A long circuit is routed only if its draft, at the next lower effort, gives hope."""
        if options.effort is not Effort.FAST:
            lower = _with_less_effort(options)
            draft = self._route(name, start, state, lower)
            if draft and draft.price.cx > _MOST_CX_IF_SMALL:
                plain = self._route(AS_WRITTEN, start, self._prepare(start, 0), lower)
                limit = plain.price.rank(options)[0] * _PROMISING if plain else None
                if limit is not None and draft.price.rank(options)[0] > limit:
                    return draft
                if leader and _is_far_below(leader, draft, options, _OUT_OF_REACH**2):
                    return draft
        return self._route(name, start, state, options)

    # The steps. Each gives None if the circuit is refused on its way.

    def _prepare(self, start: Compilation, level: int) -> Compilation | None:
        passes = synthesis_stage(replace(self._options, optimize=level), self._target)
        run = partial(run_passes, passes, start, self._target, self._cancellation)
        return self._once(("prepare", start, level), run, f"-O{level}" if level else "")

    def _route(
        self, name: str, start: Compilation, state: Compilation | None, options: MapOptions
    ) -> Entry | None:
        if state is None:
            return None
        options = replace(options, optimize=0)

        def route() -> Compilation:
            passes = routing_stage(options, self._target)
            routed = run_passes(passes, state, self._target, self._cancellation)
            self.search_seconds += routed.search_seconds
            return routed

        label = f"{name}, routed at {options.effort} effort for {options.objective}"
        routed = self._once(("route", state, options), route, label)
        return self._finish(name, start, routed) if routed else None

    def _polish(self, entry: Entry, level: int) -> Entry | None:
        name = f"-O{level}"
        run = partial(optimize_routed, entry.routed, self._target, self._cancellation, level)
        polished = self._once(("polish", entry.routed, level), run, f"{name} after routing")
        done = self._finish(name, entry.start, polished) if polished else None
        # A higher level starts again from the route itself.
        return replace(done, routed=entry.routed) if done else None

    def _anneal_best(self, entries: list[Entry], options: MapOptions) -> Entry | None:
        """Each effort starts afresh, since a better route is worth more than a head start."""
        fresh = [each for each in entries if each.name != ANNEALED]
        if not fresh:
            return None
        entry = min(fresh, key=lambda each: each.price.rank(options))
        run = partial(anneal_routed, entry.done, self._target, self._cancellation, options)
        annealed = self._once(("anneal", entry, options), run, ANNEALED)
        return self._finish(ANNEALED, entry.start, annealed) if annealed else None

    def _finish(self, name: str, start: Compilation, routed: Compilation) -> Entry | None:
        target, cancellation = self._target, self._cancellation

        def translate() -> Entry:
            passes = translation_stage(target, keeps_order(self._options))
            done = run_passes(passes, routed, target, cancellation)
            done = finish(done, target, cancellation, self._options)
            return Entry(name, start, routed, done, target, self._options.objective)

        return self._once(("finish", routed), translate)

    def _once(
        self, key: Hashable, work: Callable[[], _Value | None], label: str = ""
    ) -> _Value | None:
        if key not in self._results:
            started = time.process_time()
            try:
                self._results[key] = work()
            except ProblemError as refusal:
                self._results[key] = None
                self._refusals.append(refusal)
            if label:
                _LOG.debug("%s: %.2f s", label, time.process_time() - started)
        result: _Value | None = self._results[key]
        return result


def finish(
    translated: Compilation, target: Target, cancellation: Cancellation, options: MapOptions
) -> Compilation:
    """Refuse what translation had to leave, and schedule the rest."""
    if translated.native is not None:
        refuse_untranslated(translated.native, target)
    return run_passes(scheduling_stage(options), translated, target, cancellation)


def _best(
    own: Sequence[Entry],
    rivals: Sequence[Entry],
    options: MapOptions,
    plain: Entry | None = None,
    share: float = 1,
) -> Entry | None:
    """The best entry that no rival beats on the objective, and that costs `share` of `plain`.

    If it can be, it is no worse on the side measures either: than `plain`, or else than the rivals.
    """
    entries = [*own, *rivals]
    if len(entries) < 2:
        return next(iter(entries), None)
    limits = [each.price.measure(options.objective) for each in rivals]
    limits += [share * plain.price.measure(options.objective)] if plain else []
    sides = (each.price.side_measures(options) for each in ([plain] if plain else rivals))
    side_limits = map(min, zip(*sides, strict=True))
    prices = [each.price for each in entries]
    return entries[choose(prices, [min(limits, default=math.inf), *side_limits], options)]


def _is_out_of_reach(entries: Sequence[Entry], plain: Entry | None, options: MapOptions) -> bool:
    """Whether one of them saves so much that the milder methods plainly cannot win."""
    if plain is None or plain.price.cx <= _MOST_CX_IF_SMALL:
        return False
    best = _best(entries, [plain], options)
    return best is not None and _is_far_below(best, plain, options)


def _is_far_below(
    entry: Entry, other: Entry, options: MapOptions, share: float = _OUT_OF_REACH
) -> bool:
    return entry.price.measure(options.objective) < share * other.price.measure(options.objective)


def _with_less_effort(options: MapOptions) -> MapOptions:
    return replace(options, effort=efforts_up_to(options.effort)[-2])


def _size(state: Compilation) -> int:
    """Gates, with each CX counted twice."""
    return sum(unrolled_size(state.logical))
