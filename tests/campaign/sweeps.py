"""Takes the simulator's C through a range of seeds: python -m tests.campaign.sweeps FIRST STOP

A seed is a random sweep and survey, run on each path and held against numpy, and then malformed
calls made from them. The arguments are built from `c/sweep.h` alone, and not by the planner.
"""

import argparse
import json
import random
import sys
import time
import traceback
from collections import Counter
from typing import NamedTuple

import numpy as np

from qasmap.simulate import _sweep

VECTOR_BYTES, MOST_TARGETS, MOST_SELECTORS, MOST_ACTIVE = 32, 5, 16, 16
PATHS = {"avx2": False, "portable": True} if _sweep.uses_avx2() else {"portable": True}
REFUSALS = ValueError, TypeError, OverflowError, BufferError
MALFORMED_CALLS = 20


class Kernel(NamedTuple):
    targets: list
    selectors: list
    matrices: np.ndarray
    """By the selectors' values, the lanes' (or one for all), the row and the column."""
    is_skipped: np.ndarray

    def encoded(self):
        parts = np.stack([self.matrices.real, self.matrices.imag]).transpose(1, 4, 3, 0, 2)
        positions, by_lane = (bytes(self.targets), bytes(self.selectors)), parts.shape[-1] > 1
        return *positions, parts.tobytes(), by_lane, self.is_skipped.tobytes()


class Call(NamedTuple):
    """The arguments of `_sweep.sweep`."""

    state: np.ndarray
    scratch: np.ndarray
    is_double: bool
    is_portable: bool
    active: bytes
    destinations: bytes
    lanes: bytes
    kernels: tuple
    first_block: int
    end_block: int


class Case:
    def __init__(self, seed, is_largest=False):
        dice = self.dice = random.Random(seed)
        self.noise, self.is_double = np.random.default_rng(seed), bool(seed % 2)
        lane_bits = 2 if self.is_double else 3
        is_largest |= dice.random() < 0.004
        size = MOST_ACTIVE if is_largest else dice.randint(lane_bits - 1, 11)
        width = size + lane_bits + dice.randint(0, 1 if size > 8 else 3)
        # The lowest positions fill a vector in memory, so they are always active.
        positions = [*range(lane_bits - 1), *self.shuffled(range(lane_bits - 1, width))]
        self.active, self.destinations = (self.shuffled(positions[:size]) for _ in range(2))
        self.lanes = positions[size : size + lane_bits]
        self.outer = sorted(positions[size + lane_bits :])
        self.state = self.amplitudes(1 << width)
        self.kernels = [self.kernel(is_largest and not k) for k in range(dice.randint(1, 4))]
        blocks = 1 << len(self.outer)
        self.blocks = dice.choice(
            [(0, blocks), (0, blocks), sorted(dice.choices(range(blocks), k=2))]
        )

    def shuffled(self, positions):
        return self.dice.sample(positions, len(positions))

    def amplitudes(self, *shape):
        numbers = self.noise.normal(size=(*shape, 2)) @ [1, 1j]
        return numbers.astype(np.complex128 if self.is_double else np.complex64)

    def kernel(self, has_most_selectors):
        dice, most = self.dice, 0 if has_most_selectors else MOST_TARGETS
        targets = dice.sample(self.active, dice.randint(0, min(most, len(self.active))))
        free = [each for each in self.active + self.outer if each not in targets]
        count = MOST_SELECTORS if has_most_selectors else dice.randint(0, 8 - len(targets))
        selectors, size = dice.sample(free, min(count, len(free))), 1 << len(targets)
        lanes = dice.choice([1, 1 << len(self.lanes)])
        matrices = self.amplitudes(1 << len(selectors), lanes, size, size) / (2 * size) ** 0.5
        return Kernel(targets, selectors, matrices, self.noise.random(len(matrices)) < 0.2)

    def call(self, is_portable):
        size = 2 * VECTOR_BYTES << len(self.active)
        room = np.empty(size + VECTOR_BYTES, np.uint8)
        scratch = room[-room.ctypes.data % VECTOR_BYTES :][:size]
        positions = map(bytes, (self.active, self.destinations, self.lanes))
        kernels = tuple(each.encoded() for each in self.kernels)
        flags = self.is_double, is_portable
        return Call(self.state.copy(), scratch, *flags, *positions, kernels, *self.blocks)

    def expected(self):
        state, index = self.state.astype(np.complex128), np.arange(len(self.state))
        for targets, selectors, matrices, is_skipped in self.kernels:
            chosen, row = gathered(index, selectors), gathered(index, targets)
            lane, others = gathered(index, self.lanes) % matrices.shape[1], index & ~mask(targets)
            product = sum(
                matrices[chosen, lane, row, column] * state[others | spread(column, targets)]
                for column in range(1 << len(targets))
            )
            state = np.where(is_skipped[chosen], state, product)
        sources = spread(gathered(index, self.destinations), self.active)
        block = gathered(index, self.outer)
        is_swept = (self.blocks[0] <= block) & (block < self.blocks[1])
        return np.where(is_swept, state[index & ~mask(self.active) | sources], self.state)


def gathered(index, positions):
    return sum(((index >> at & 1) << bit for bit, at in enumerate(positions)), index & 0)


def spread(number, positions):
    return sum((number >> bit & 1) << at for bit, at in enumerate(positions))


def mask(positions):
    return spread(-1, positions)


def check_sweeps(case):
    expected, tolerance = case.expected(), 1e-13 if case.is_double else 1e-5
    for path, is_portable in PATHS.items():
        _sweep.sweep(*(call := case.call(is_portable)))
        assert abs(call.state - expected).max() < tolerance * abs(expected).max(), path
        yield f"{path} sweeps in {'double' if case.is_double else 'single'}"


def check_surveys(case):
    pages = 1 << case.dice.randrange(len(case.state).bit_length())
    chances = abs(case.state.astype(np.complex128).reshape(pages, -1)) ** 2
    for path, is_portable in PATHS.items():
        _sweep.survey(case.state, figures := np.empty((pages, 2)), case.is_double, is_portable)
        assert np.allclose(figures.T, [chances.sum(1), chances.max(1)], 1e-11, 0), path
        yield "surveys"


def check_malformed_calls(case):
    """One that happens to be sound may run. Only a sanitiser can tell whether it really was."""
    dice, call = case.dice, case.call(case.dice.random() < 0.5)
    survey = call.state, np.empty((1 << dice.randint(0, 3), 2)), call.is_double, call.is_portable
    for _ in range(MALFORMED_CALLS):
        function, arguments = dice.choices([(_sweep.sweep, call), (_sweep.survey, survey)], [5, 1])[
            0
        ]
        for _ in range(dice.choice([1, 1, 2, 3])):
            arguments = with_one_spoiled(dice, arguments)
        before = call.state.tobytes()
        try:
            function(*arguments)
            yield "malformed calls that were sound"
        except REFUSALS:
            assert call.state.tobytes() == before, "a refused call changed the state"
            yield "malformed calls refused"


def with_one_spoiled(dice, values):
    at = dice.randrange(len(values))
    return *values[:at], spoiled(dice, values[at]), *values[at + 1 :]


def spoiled(dice, value):
    if dice.random() < 0.08:
        return dice.choice([None, "text", b"", (), ((),), 0.5, -1, bytearray(3), np.empty(0)])
    match value:
        case bool():
            return not value
        case int():
            return dice.choice([value + 1, value - 1, 2 * value, 2**32, 2**63, 2**64 - 1, 2**64])
        case tuple([_, *_]):
            changed = [with_one_spoiled(dice, value) for _ in range(6)]
            return dice.choice([*changed, value[1:], value * 2, list(value)])
        case bytes():
            at, new = (
                dice.randint(0, len(value)),
                dice.choice([*range(12), 16, 31, 32, 63, 64, 255]),
            )
            edits = value[:at] + bytes([new]) + value[at + 1 :], value + bytes([new]), value[1:]
            wholes = value * 2, value[: len(value) // 2], bytes(range(dice.randint(0, 70)))
            return dice.choice([*edits, *edits, *wholes, misaligned(value, is_writable=False)])
        case np.ndarray():
            flat = value.reshape(-1)
            # Copies, so that a sanitiser knows where each ends.
            resized = flat[1:].copy(), flat[: len(flat) // 2].copy(), np.tile(flat, 2)
            return dice.choice([*resized, flat[::2], flat.tobytes(), misaligned(flat.tobytes())])
    return value


def misaligned(data, is_writable=True):
    return np.frombuffer((bytearray if is_writable else bytes)(b"\0" + data), np.uint8)[1:]


def trial(case):
    """Counts what was checked. Any exception is a finding."""
    return Counter([*check_sweeps(case), *check_surveys(case), *check_malformed_calls(case)])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=int)
    parser.add_argument("stop", type=int)
    given, counts = parser.parse_args(), Counter()
    for seed in range(given.first, given.stop):
        try:
            counts += trial(Case(seed))
        except Exception:
            counts["findings"] += 1
            sys.stdout.write(f"seed {seed}: {traceback.format_exc()}\n")
    done = f"{_sweep.__file__}, {time.process_time():.0f} s of CPU"
    sys.stdout.write(f"{done}: {json.dumps(counts, sort_keys=True)}\n")
    return bool(counts["findings"])


if __name__ == "__main__":
    sys.exit(main())
