"""Routing problems made from lists of pairs, and a slow, plain way to play a route."""

from dataclasses import replace

import numpy as np

from qasmap.mapping.components import pack_groups
from qasmap.mapping.problem import BRIDGE, BlockKind, RoutingProblem
from tests.mapping.chips import graph_of


def problem_of(chip, pairs, rng=None, layout=None):
    """With `rng`, some blocks commute, some can be bridged, and some repeats are only links."""
    names, pairs = np.unique(np.array(pairs), return_inverse=True)
    pairs = pairs.reshape(-1, 2).astype(np.int32)
    kinds, groups = np.zeros(len(pairs), np.int32), np.zeros_like(pairs)
    latest = [0] * len(names)
    for block, pair in enumerate(pairs.tolist()):
        if rng:
            is_repeat = all(latest[qubit] for qubit in pair)
            kinds[block] = rng.choice([0, 0, 1, 1, BlockKind.LINK if is_repeat else 0])
        for side, qubit in enumerate(pair):
            latest[qubit] += not (rng and latest[qubit] and rng.random() < 0.4)
            groups[block, side] = latest[qubit]
    layout = None if layout is None else np.array(layout[: len(names)], np.int32)
    lengths = np.ones_like(kinds)
    problem = RoutingProblem(graph_of(chip), len(names), pairs, kinds, groups, lengths, layout)
    if problem.graph.is_connected:
        return problem
    return replace(problem, homes=pack_groups(problem) if layout is None else layout)


def random_pairs(rng, qubits, count):
    return [rng.sample(range(qubits), 2) for _ in range(count)]


def ready(problem, waiting):
    """The blocks of `waiting` that wait for no other."""
    lowest = {}
    operands = {
        block: list(zip(problem.pairs[block].tolist(), problem.groups[block].tolist(), strict=True))
        for block in sorted(waiting)
    }
    for both in operands.values():
        for qubit, group in both:
            lowest.setdefault(qubit, group)
    return [b for b, both in operands.items() if all(lowest[q] == group for q, group in both)]


def distance(problem, layout, block):
    a, b = problem.pairs[block]
    return problem.graph.distances[layout[a], layout[b]]


def settled(problem, layout, waiting):
    while runs := {
        block
        for block in ready(problem, waiting)
        if problem.kinds[block] == BlockKind.LINK or distance(problem, layout, block) == 1
    }:
        waiting = waiting - runs
    return waiting


def swapped(layout, a, b):
    return tuple(b if place == a else a if place == b else place for place in layout)


def check_route(problem, route):
    layout = tuple(route.layout.tolist())
    assert len(set(layout)) == problem.qubits and min(layout) >= 0
    assert problem.layout is None or layout == tuple(problem.layout)
    waiting = settled(problem, layout, frozenset(range(len(problem.pairs))))
    for a, b in route.moves.tolist():
        if b == BRIDGE:
            assert a in ready(problem, waiting) and distance(problem, layout, a) == 2
            assert problem.kinds[a] == BlockKind.BRIDGEABLE
            waiting -= {a}
        else:
            assert problem.graph.distances[a, b] == 1
            layout = swapped(layout, a, b)
        waiting = settled(problem, layout, waiting)
    assert not waiting
