"""What a program does, as far as anyone can observe, and whether two programs do the same."""

import random
import re
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tests.campaign.machine import Experiment, Machine
from tests.campaign.structured.interpreter import Run
from tests.campaign.structured.parser import Program
from tests.campaign.structured.values import Bits, UndefinedError, converted

MOST_BRANCHES = 128
OFF_THE_CHIP = 1000
ZERO = np.array([1, 0j])


class World(NamedTuple):
    """The values of inputs and the behaviour of externs. Later worlds have larger numbers."""

    seed: int
    number: int

    def input(self, name, type_):
        value = self.drawn(name, type_.kind)
        if converted(value, type_) != value:
            raise UndefinedError(f"{name} cannot be {value}")
        return value

    def answer(self, calls, type_):
        """It depends on the last call and on how many came before."""
        return converted(self.drawn((len(calls), rounded(calls[-1])), type_.kind), type_)

    @lru_cache(maxsize=1000)  # noqa: B019
    def drawn(self, question, kind):
        generator = random.Random(repr((*self, question)))
        reach = 1 if self.number < 6 else generator.choice([1, 1, 2, 4, 12, 200])
        if kind == "float":
            # A whole number now and then, or else == would never hold.
            if self.number >= 6 and generator.random() < 0.2:
                return float(generator.randint(-2, 3))
            return generator.uniform(-1.5, 1.5) * reach
        if kind in ("bool", "bit"):
            return generator.randint(0, 1)
        return generator.randint(1 - reach if self.number >= 6 else 0, 3 * reach)


class Branch(NamedTuple):
    """One way that the measurements went."""

    run: Run
    amplitudes: np.ndarray
    """Of its last state along a few random ones."""


class Subject:
    """A program, with the places of the original's qubits at its start and at every exit.

    `preserve` says how it is started and what of its qubits is observed, as that option does.
    """

    def __init__(self, program, layouts=None, preserve="unitary"):
        self.program, self.layouts, self.preserve = program, layouts, preserve
        self.declared = Run(program, None, World(0, 0), {}).declarations_only()
        self.matrices, self.known, self.log = {}, {}, set()

    def branches(self, world, width):
        if (world, width) not in self.known:
            self.known[world, width] = [*self.explore(world, width)]
        return self.known[world, width]

    def explore(self, world, width):
        experiment = experiment_of(world, width)
        initial, final = self.layouts or [range(width)] * 2
        inputs = dict(zip(initial, experiment.inputs, strict=True))
        probes = dict(zip(final, experiment.probes, strict=True))
        start = (inputs, experiment.spare) if self.preserve == "unitary" else ({}, ZERO)
        pending = [()]
        for _ in range(MOST_BRANCHES):
            machine = Machine(*start, pending.pop())
            run = Run(self.program, machine, world, self.matrices).to_the_end()
            if self.preserve == "counts":
                norms = [np.linalg.norm(knot.state) for knot in set(machine.knots.values())]
                yield Branch(run, np.prod(norms, keepdims=True))
            else:
                yield Branch(run, machine.amplitudes(probes))
            pending += machine.forks
            self.log |= machine.log
            if not pending:
                return
        raise UndefinedError("there are too many branches")


def run_from_zero(text):
    """One run of a program in which all qubits start at 0."""
    machine = Machine({}, ZERO, ())
    return Run(Program(text), machine, World(0, 0), {}).to_the_end()


@lru_cache(maxsize=100)
def experiment_of(world, width):
    return Experiment([*world], width, width)


def layouts_in(text, qubits):
    """The initial and the final layout in a mapped file's header, or None if it has none."""
    layouts = []
    for key in "initial", "final":
        lines = re.findall(rf"^//\s+{key}:(.*)", text, re.MULTILINE)
        if not lines:
            return None
        places = dict(re.findall(r"(\S+)=(\d+)", " ".join(lines)))
        layouts.append([int(places.get(name, OFF_THE_CHIP + k)) for k, name in enumerate(qubits)])
    return layouts


def rounded(value):
    """The odd scale keeps round numbers far from the edges between two results."""
    if isinstance(value, tuple | list):
        return tuple(map(rounded, value))
    return value if isinstance(value, str) else round(value * 7654321.0123)


def by_names(names):
    """An observer of the calls of externs, and of the last values of these global variables."""

    def observe(run):
        values = ((name, rounded(run.variables[name].value)) for name in names & {*run.variables})
        return rounded(run.calls), frozenset(pair for pair in values if np.any(pair[1]))

    return observe


def bits_by_position(run):
    names = (name for role, name, type_ in run.interface if (role, type_[0]) == ("global", "bit"))
    registers = (run.variables[name] for name in names)
    bits = (bit for each in registers for bit in (each if isinstance(each, Bits) else [each]))
    return frozenset(place for place, bit in enumerate(bits) if bit.value)


def branches_of_both(first, second, world):
    width = len(first.declared.qubits)
    if not second.layouts:
        width = max(width, len(second.declared.qubits))
    return first.branches(world, width), second.branches(world, width)


def distance(first, second, world, observe):
    """How far apart two subjects end, for an observer of their qubits and of `observe(run)`."""
    gaps, scale = defaultdict(float), 0
    for sign, branches in zip((1, -1), branches_of_both(first, second, world), strict=True):
        for run, amplitudes in branches:
            gaps[observe(run)] += sign * abs(amplitudes) ** 2
            scale += abs(amplitudes) ** 2
    return max((abs(gap) / scale).max() for gap in gaps.values())


def are_identical(first, second, world):
    """Whether they agree in all that `verify` may hold against them, be it observable or not.

    That takes in each measurement's result, and the phases between the branches.
    """
    ours, theirs = (
        {everything(run): amplitudes for run, amplitudes in branches}
        for branches in branches_of_both(first, second, world)
    )
    if ours.keys() != theirs.keys():
        return False
    a, b = (np.ravel([amplitudes[key] for key in ours]) for amplitudes in (ours, theirs))
    phase = np.exp(1j * np.angle(np.vdot(a, b)))
    return np.linalg.norm(a * phase - b) < 1e-10 * np.linalg.norm(a)


def everything(run):
    values = [(name, variable.value) for name, variable in run.variables.items()]
    return repr((run.calls, values, run.results, run.machine.outcomes, run.delays, run.interface))
