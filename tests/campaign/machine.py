"""The oracle's quantum computer: Qiskit's matrices on numpy's arrays. It knows nothing of qasmap.

A program is a function that drives a `Machine` and returns its registers of bits. It is run on a
random product state, and its result is projected on a few more. Such states span all others, so
two programs that differ on any input get different fingerprints, with probability one.
"""

from collections import defaultdict
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from qiskit.circuit import library

GATES = {name: gate.base_class for name, gate in library.get_standard_gate_name_mapping().items()}
GATES |= {"c3x": library.C3XGate, "c4x": library.C4XGate, "c3sqrtx": library.C3SXGate}
GATES |= {"rc3x": library.RC3XGate}
PROBES = 3
LARGEST_KNOT = 18


class TooEntangledError(Exception):
    pass


@lru_cache(maxsize=50_000)
def standard(name, *angles):
    """The first qubit is the highest bit."""
    matrix = GATES[name](*angles).to_matrix()
    width = len(matrix).bit_length() - 1
    axes = [*reversed(range(width)), *reversed(range(width, 2 * width))]
    return matrix.reshape((2,) * 2 * width).transpose(axes).reshape(matrix.shape)


def controlled(matrix, value=1):
    blocks = np.diag([1 - value, value]), np.diag([value, 1 - value])
    return np.kron(blocks[0], matrix) + np.kron(blocks[1], np.eye(len(matrix)))


class Knot:
    """Qubits that may be entangled, and their state."""

    def __init__(self, qubits, state):
        self.qubits, self.state = qubits, state

    def rows(self, first):
        """The state with a row for each value of the qubits `first`."""
        order = [*first, *(qubit for qubit in self.qubits if qubit not in first)]
        if order != self.qubits:
            axes = [self.qubits.index(qubit) for qubit in order]
            self.qubits, self.state = order, self.state.reshape((2,) * len(order)).transpose(axes)
        self.state = self.state.reshape(2 ** len(first), -1)
        return self.state


class Machine:
    """One way that the measurements can go. States are never normalised."""

    def __init__(self, inputs, spare, outcomes):
        self.inputs, self.spare, self.knots = inputs, spare, {}
        self.forced, self.outcomes, self.forks = outcomes, (), []
        self.log = set()

    def knot(self, qubit):
        if qubit not in self.knots:
            self.knots[qubit] = Knot([qubit], self.inputs.get(qubit, self.spare))
        return self.knots[qubit]

    def apply(self, matrix, qubits):
        assert len(set(qubits)) == len(qubits), "a gate has a qubit twice"
        knot = self.knot(qubits[0])
        for other in map(self.knot, qubits[1:]):
            if other is not knot:
                knot.qubits = knot.qubits + other.qubits
                if len(knot.qubits) > LARGEST_KNOT:
                    raise TooEntangledError
                knot.state = np.outer(knot.state, other.state)
                self.knots.update(dict.fromkeys(other.qubits, knot))
        knot.state = matrix @ knot.rows(qubits)
        if len(qubits) > 1 and len(knot.qubits) > 8:
            for qubit in qubits:
                self.untie(knot, qubit)

    def untie(self, knot, qubit):
        """Setting free the qubits that are not entangled is what makes wide chips affordable."""
        rows = knot.rows([qubit])
        own = rows[:, abs(rows).argmax() % rows.shape[1]]
        own = own / np.linalg.norm(own)
        rest = own.conj() @ rows
        if np.linalg.norm(own[0] * rows[1] - own[1] * rows[0]) < 1e-11 * np.linalg.norm(rest):
            knot.qubits, knot.state = knot.qubits[1:], rest
            self.knots[qubit] = Knot([qubit], own)

    def measure(self, qubit):
        self.log.add(("measure", (qubit,), False))
        knot = self.knot(qubit)
        rows = knot.rows([qubit])
        sizes = np.linalg.norm(rows, axis=1)
        outcome = int(sizes.argmax())
        if sizes.min() > 1e-9 * sizes.max():
            if len(self.outcomes) < len(self.forced):
                outcome = self.forced[len(self.outcomes)]
            else:
                self.forks.append((*self.outcomes, 1 - outcome))
            self.outcomes += (outcome,)
        knot.state = rows * [[1 - outcome], [outcome]]
        return outcome

    def reset(self, qubit):
        if self.measure(qubit):
            self.apply(standard("x"), [qubit])

    def state(self, qubits):
        """Of these, which must be all that were used. The first is the highest bit."""
        knots = [*dict.fromkeys(map(self.knot, qubits))]
        order = [qubit for knot in knots for qubit in knot.qubits]
        return Knot(order, reduce(np.outer, (knot.state for knot in knots))).rows(qubits).ravel()

    def amplitudes(self, probes):
        for qubit in (*self.inputs, *probes):
            self.knot(qubit)
        total, spare = np.ones(PROBES, complex), np.tile(self.spare.conj(), (PROBES, 1))
        for knot in set(self.knots.values()):
            state = knot.state.reshape(1, -1)
            for qubit in knot.qubits:
                state = probes.get(qubit, spare)[:, None] @ state.reshape(len(state), 2, -1)
            total *= state.ravel()
        return total


class Fingerprint(NamedTuple):
    overlaps: dict
    """By the bits that end as 1."""
    log: set
    """Of each operation that was run: its name, its qubits, and whether it is a swap."""

    def matches(self, other):
        scale = sum(self.overlaps.values())
        return all(
            (abs(self.overlaps.get(bits, 0) - other.overlaps.get(bits, 0)) < 1e-6 * scale).all()
            for bits in {*self.overlaps, *other.overlaps}
        )


class Experiment:
    """Only the first `superposed` qubits start in other states than 0 and 1."""

    def __init__(self, seed, width, superposed):
        dice = np.random.default_rng(seed)
        states = dice.normal(size=(width + 1, PROBES + 1, 2, 2)) @ [1, 1j]
        states /= np.linalg.norm(states, axis=2, keepdims=True)
        self.inputs, self.probes, self.spare = states[1:, 0], states[1:, 1:], states[0, 0]
        self.inputs[superposed:] = np.eye(2)[dice.integers(2, size=width)[superposed:]]

    def run(self, program, initial, final):
        """Any qubit outside the layouts starts as `spare`, and should end so."""
        inputs = dict(zip(initial, self.inputs, strict=True))
        probes = dict(zip(final, self.probes, strict=True))
        overlaps, log, pending = defaultdict(float), set(), [()]
        while pending:
            machine = Machine(inputs, self.spare, pending.pop())
            registers = program(machine)
            ones = (
                (name, k) for name, bits in registers.items() for k, bit in enumerate(bits) if bit
            )
            overlaps[frozenset(ones)] += abs(machine.amplitudes(probes)) ** 2
            pending += machine.forks
            log |= machine.log
        return Fingerprint(dict(overlaps), log)
