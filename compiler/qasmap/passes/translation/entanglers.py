"""Choosing the entangler for each run on two qubits, and rewriting the runs that need another."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import ComplexTable, Floats, Ints, IntTable
from qasmap.passes.translation.consolidation import SpinorSteps, replace_runs
from qasmap.passes.translation.two_qubit_runs import find_runs
from qasmap.synthesis.entanglers import Circuits, synthesize
from qasmap.target import Target
from qasmap.target.basis import Basis, WeylClass
from qasmap.target.native_gates import couplers_with


class NativeSteps(NamedTuple):
    """Steps in which each CX stands for the gate of an entangler's `WeylClass`."""

    steps: IntTable
    spinors: ComplexTable
    entanglers: Ints
    """For each CX, its place in `Basis.two_qubit_gates`."""
    angles: Floats
    """Of the rotations."""
    is_reversed: NDArray[np.bool_]
    """Whether it is a CX that runs against its coupler."""


def choose_entanglers(gates: SpinorSteps, width: int, basis: Basis, target: Target) -> NativeSteps:
    """Each run of `gates` must have the fewest CX already."""
    classes = np.array([each.weyl_class.value for each in basis.two_qubit_gates])
    rotations = np.zeros(len(gates.steps))
    if (classes != WeylClass.CX.value).any():
        gates, rotations = _resynthesize(gates, width, basis, target)
    steps, spinors = gates
    a, b = steps[:, 1], steps[:, 2]
    chosen = np.where(rotations != 0, len(classes) - 1, target.entanglers[a, b].clip(0))
    is_backwards = np.zeros(len(steps), np.bool_)
    for number, entangler in enumerate(basis.two_qubit_gates):
        runs = couplers_with(target.device, entangler.gate.name)
        is_backwards |= (chosen == number) & (b >= 0) & ~runs[a, b]
    # The gates of the other classes are symmetric.
    is_exchanged = is_backwards & (classes[chosen] != WeylClass.CX.value)
    steps[is_exchanged, 1:3] = steps[is_exchanged, 2:0:-1]
    return NativeSteps(
        steps, spinors, chosen.astype(np.int32), rotations, is_backwards & ~is_exchanged
    )


def _resynthesize(
    gates: SpinorSteps, width: int, basis: Basis, target: Target
) -> tuple[SpinorSteps, Floats]:
    """The steps in their couplers' classes, and the angle of each that is in a rotation."""
    runs = find_runs(*gates, width, fewest=1)
    a, b = gates.steps[runs.firsts, 1:3].T
    count = len(runs.firsts)
    new = Circuits(np.zeros(count, np.int64), np.zeros((count, 4, 2, 2), complex), np.zeros(count))

    def rewrite(is_chosen: NDArray[np.bool_], weyl_class: WeylClass, is_signed: bool) -> None:
        if len(chosen := np.flatnonzero(is_chosen & (new.counts == 0))):
            circuits = synthesize(runs.matrices[chosen].reshape(-1, 4, 4), weyl_class, is_signed)
            new.counts[chosen], new.layers[chosen] = circuits.counts, circuits.layers
            new.angles[chosen] = circuits.angles * circuits.counts

    classes = np.array([each.weyl_class for each in basis.entanglers])[target.entanglers[a, b]]
    if basis.rotation:
        name = basis.rotation.gate.name
        table, rules = couplers_with(target.device, name), target.device.gate(name)
        saves = (runs.lengths == 2) | (classes != WeylClass.CX)
        is_signed = rules is None or rules.allows(-np.pi / 2)
        rewrite(saves & (table[a, b] | table[b, a]), WeylClass.ZZ, is_signed)
    for weyl_class in WeylClass.ISWAP, WeylClass.SQRT_ISWAP:
        rewrite(classes == weyl_class, weyl_class, False)
    chosen = np.flatnonzero(new.counts)
    gates, owners = replace_runs(gates, runs, chosen, new.counts[chosen], new.layers[chosen])
    return gates, np.append(new.angles[chosen], 0)[owners]
