"""The stages of resynthesis, in the order in which the verifier takes their proof steps."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import compress, groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions, Preserve
from qasmap.circuit import Circuit, Gate, Operation, flow, gates
from qasmap.circuit.decomposition import decompose_gates, refuse_if_too_long
from qasmap.circuit.operation_lists import Operations, rewrite_basic_blocks, width_of
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.circuit.placeholders import rewrite_plain_gates
from qasmap.circuit.proof_steps import ProofSteps
from qasmap.passes.optimization.cancel import cancel
from qasmap.passes.resynthesis.ends import positions_of
from qasmap.passes.resynthesis.lending import Lender
from qasmap.passes.resynthesis.prefix import shorten_prefix
from qasmap.passes.resynthesis.rewriting import (
    Confirm,
    Strategy,
    Walk,
    has_multi_controlled,
    is_multi_controlled,
)
from qasmap.passes.resynthesis.small_rotations import drop_small_rotations
from qasmap.passes.resynthesis.suffix import shorten_suffix
from qasmap.passes.resynthesis.unobserved import unobserved_gates
from qasmap.target import Target


class Resynthesis(NamedTuple):
    circuit: Circuit
    """Its last register may be of spare qubits of the chip."""
    layout: tuple[int, ...] | None
    steps: ProofSteps | None = None
    """None if nothing has changed."""


def resynthesize(
    source: Circuit,
    target: Target,
    layout: tuple[int, ...] | None,
    options: MapOptions,
    strategy: Strategy,
    confirm: Confirm,
    cancellation: Cancellation,
) -> Resynthesis:
    """The circuit with cheaper gates, as far as the options' `preserve` and `tolerance` allow."""
    starts_at_zero, has_wide = options.preserve is not Preserve.UNITARY, dict[Gate, bool]()
    roots = {call.gate for call in source.instructions}
    is_exact = not (starts_at_zero or options.tolerance)
    if is_exact and not any(has_multi_controlled(each, has_wide) for each in roots):
        return Resynthesis(source, layout)
    refuse_if_too_long(source)
    try:
        circuit, approximation = drop_small_rotations(
            source, options.tolerance, _may_decompose, flow.is_pinned(source), cancellation
        )
        lender = Lender(circuit, target, layout, starts_at_zero, strategy is Strategy.RELAYED)
        walk = Walk(circuit, lender, strategy, starts_at_zero, confirm, flow.is_pinned(circuit))
        walked, is_bold = list(walk.run(cancellation)), strategy is not Strategy.CAUTIOUS
        steps = ProofSteps(walk.decomposed, walk.replaced, approximation=approximation)
        operations, steps = _trim_ends(walked, steps, options.preserve, (), is_bold)
    except UndefinedValueError:
        # Decomposition reports it, with its place.
        return Resynthesis(source, layout)
    if not _changes_gates(steps):
        return Resynthesis(source, layout)
    rewritten = Circuit.of(_cancel_within_new(operations, authors=set(map(id, walk.operations))))
    if approximation:
        # The ladders of CX round a rotation that is gone now meet.
        rewritten = rewrite_basic_blocks(rewritten, lambda each: rewrite_plain_gates(each, cancel))
    widened = lender.widen(replace(rewritten, sources=None), width_of(walked))
    return Resynthesis(*widened, steps)


def resynthesize_in_place(
    source: Circuit,
    preserve: Preserve,
    tolerance: float,
    fixed_starts: Collection[int],
    confirm: Confirm,
    cancellation: Cancellation,
) -> tuple[Operations, ProofSteps | None]:
    """Like `resynthesize`, but it borrows no qubit, decomposes no call and cancels nothing.

    An operation stays as it is if its span starts at one of `fixed_starts`.
    """

    def fixed_in(circuit: Circuit) -> NDArray[np.bool_]:
        return flow.is_pinned(circuit) | np.isin(circuit.spans[:, 0], list(fixed_starts))

    circuit, approximation = drop_small_rotations(
        source, tolerance, lambda _: False, fixed_in(source), cancellation
    )
    starts_at_zero, is_fixed = preserve is not Preserve.UNITARY, fixed_in(circuit)
    walk = Walk(circuit, None, Strategy.EAGER, starts_at_zero, confirm, is_fixed)
    walked = list(walk.run(cancellation))
    steps = ProofSteps(walk.decomposed, walk.replaced, approximation=approximation)
    fixed = set(map(id, compress(walk.operations, is_fixed)))
    operations, steps = _trim_ends(walked, steps, preserve, fixed, is_bold=True)
    return operations, steps if _changes_gates(steps) else None


def _may_decompose(gate: Gate) -> bool:
    """Whether to look for small rotations inside it. A controlled gate has cheaper bodies whole."""
    return gate.body is not None and not gate.matrix and not is_multi_controlled(gate)


def _trim_ends(
    operations: Operations,
    steps: ProofSteps,
    preserve: Preserve,
    fixed: Collection[int],
    is_bold: bool,
) -> tuple[Operations, ProofSteps]:
    """Use what `preserve` says of the circuit's end and start. `fixed` operations are by `id`."""
    if preserve is Preserve.COUNTS:
        dropped = set(unobserved_gates(operations, fixed))
        steps = steps._replace(dropped=positions_of(dropped, operations))
        kept = [each for row, each in enumerate(operations) if row not in dropped]
        operations, suffix = shorten_suffix(kept, fixed, is_bold)
        steps = steps._replace(suffix=suffix)
    if preserve is not Preserve.UNITARY:
        operations, prefix = shorten_prefix(operations, fixed, is_bold)
        steps = steps._replace(prefix=prefix)
    return operations, steps


def _changes_gates(steps: ProofSteps) -> bool:
    return any(steps._replace(decomposed=()))


def _cancel_within_new(operations: Iterable[Operation], authors: set[int]) -> Iterator[Operation]:
    """Cancel the gates that resynthesis made against each other, and leave the author's alone."""
    for is_authors, run in groupby(operations, lambda each: id(each) in authors):
        if is_authors:
            yield from run
        else:
            toffolis_decomposed = decompose_gates(list(run), lambda gate: gate is gates.RCCX)
            yield from rewrite_plain_gates(toffolis_decomposed, cancel)
