"""From an analysed file to its optimised and verified text."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from qasmap.base.cancellation import Cancellation
from qasmap.base.collector import collector_paused
from qasmap.base.errors import VerificationError
from qasmap.base.options import PassName
from qasmap.base.problems import ProblemError, Span
from qasmap.circuit import Circuit, Operation, Parameter
from qasmap.circuit.decomposition import decompose_gates
from qasmap.circuit.gates import RCCX
from qasmap.circuit.operation_lists import Operations, cost, cx_count, is_plain
from qasmap.driver.merging import may_merge, merging_level, with_merged_gates
from qasmap.driver.verification import verify_in_place
from qasmap.driver.verification_failure import refuse_unproved, refuse_unreadable
from qasmap.emit.ancillas import ancilla_removal_edits
from qasmap.emit.edits import Edit, edited
from qasmap.emit.header import header_span
from qasmap.emit.patches import Patcher
from qasmap.emit.statement_runs import StatementRun, runs_in, with_dependencies
from qasmap.passes.optimization import Recipe, optimize
from qasmap.passes.optimization.merging import merge_euler_gates
from qasmap.passes.optimization.passes import results_up_to_level
from qasmap.semantics import Analysis, IncludeReader, analyze
from qasmap.verify import compare

_IN_PLACE = Recipe(passes=(PassName.CANCEL, PassName.FOLD))
"""These join no new pair of qubits, so a circuit that fits its chip still does."""


class Patch(NamedTuple):
    """Edits that are right only together. They are not verified yet."""

    run: StatementRun
    operations: Operations
    """What the edits make of the run."""
    edits: list[Edit]


def find_patches(
    source: Analysis, recipe: Recipe, within: Span | None, cancellation: Cancellation
) -> Iterator[Patch]:
    patcher, desugar = Patcher(source), PassName.DESUGAR in recipe.passes
    merging = replace(recipe, level=merging_level(source, recipe.level))
    is_placed = source.circuit.is_physical or header_span(source.text) is not None
    couplers = _pairs(source.circuit) if is_placed and recipe.level else None
    recipe = replace(recipe, has_pauli_networks=not is_placed)
    for run in runs_in(source, within or Span(0, len(source.text))):
        if recipe.level:
            results = _results(run.operations, recipe, couplers, cancellation)
            results = _each_better_than_the_last(results, merging if may_merge(run) else Recipe())
        else:
            results = [optimize(run.operations, recipe, cancellation)]
        # The file may lack a gate that the best result needs.
        for result in reversed(results):
            if edits := patcher.edits(run, result, desugar):
                yield Patch(run, result, edits)
                break


def _results(
    operations: Operations,
    recipe: Recipe,
    couplers: set[tuple[int, ...]] | None,
    cancellation: Cancellation,
) -> list[Operations]:
    """Those of the levels up to the recipe's that join only `couplers`, if there are any."""
    results = [*results_up_to_level(operations, recipe, cancellation)]
    if couplers is None:
        return results
    allowed = couplers | _pairs(operations)
    if not _pairs(results[0]) <= allowed:
        results[0] = optimize(operations, _IN_PLACE, cancellation)
    return [each for each in results if _pairs(each) <= allowed]


def _each_better_than_the_last(results: list[Operations], merging: Recipe) -> list[Operations]:
    """The results that are cheaper than those before, once merged, and that have no more CX."""
    if len(results) == 1:
        return results
    better, lowest, fewest = list[Operations](), math.inf, math.inf
    for result in results:
        merged = merge_euler_gates(result, merging.level, merging.keep) if merging.level else result
        price, cx = (
            cost(merged),
            sum(cx_count(call.gate) for call, _, _ in merged if is_plain(call)),
        )
        if price < lowest and cx <= fewest:
            better.append(result)
            lowest, fewest = price, cx
    return better


def _pairs(operations: Iterable[Operation]) -> set[tuple[int, ...]]:
    return {qubits for _, qubits, _ in operations if len(qubits) == 2}


@collector_paused()
def optimize_analysis(
    source: Analysis,
    recipe: Recipe,
    read: IncludeReader,
    cancellation: Cancellation,
    within: Span | None = None,
) -> Analysis:
    """Optimise a valid file. Raises `ProblemError`, `CancelledError` or `VerificationError`."""
    if PassName.INLINE in recipe.passes and within is None:
        source = _apply_patches(source, list(_without_ancillas(source, recipe)), read, cancellation)
    result = _with_patches(source, recipe, read, cancellation, within)
    start, end = within or (0, len(source.text))
    span = Span(start, end + len(result.text) - len(source.text))
    return with_merged_gates(source, result, recipe, span, read, cancellation)


def _with_patches(
    source: Analysis,
    recipe: Recipe,
    read: IncludeReader,
    cancellation: Cancellation,
    within: Span | None,
) -> Analysis:
    patches = list(find_patches(source, recipe, within, cancellation))
    try:
        return _apply_patches(source, patches, read, cancellation)
    except (ProblemError, VerificationError):
        safe = _provable_patches(source, patches)
        if len(safe) == len(patches):
            raise
    return _apply_patches(source, safe, read, cancellation)


def _provable_patches(source: Analysis, patches: Sequence[Patch]) -> list[Patch]:
    """The patches without two kinds that can be right and yet defeat the verifier.

    Removing an inner loop can change whether an outer one is unrolled. The rotations of a gate that
    is called under a condition are matched one by one, so its definition must keep them.
    """
    calls = source.circuit.instructions
    conditioned = {
        gate.name for gate in with_dependencies(each.gate for each in calls if each.condition)
    }
    return [
        patch
        for patch in patches
        if not patch.run.is_copied and patch.run.definition not in conditioned
    ]


def _without_ancillas(source: Analysis, recipe: Recipe) -> Iterator[Patch]:
    """Inline the gates that have ancillas: all or none, since they share their qubits."""
    circuit = source.circuit
    rows = circuit.where(lambda each: each.gate.is_inlined).nonzero()[0]
    is_kept = any(gate.is_inlined and gate.name in recipe.keep for gate in source.defined_gates)
    if len(rows) and not is_kept:
        run = StatementRun(list(circuit.take(rows)), circuit.qubit_name)
        # An oracle has RCCX, which the specified library lacks.
        bodies = decompose_gates(run.operations, lambda gate: gate.is_inlined or gate is RCCX)
        if edits := Patcher(source).edits(run, bodies):
            edits += ancilla_removal_edits(source, run.operations[0].span)
            yield Patch(run, bodies, edits)


def _apply_patches(
    source: Analysis, patches: Sequence[Patch], read: IncludeReader, cancellation: Cancellation
) -> Analysis:
    if not patches:
        return source
    result = analyze(edited(source.text, (edit for each in patches for edit in each.edits)), read)
    refuse_unreadable("optimised", result)
    definitions = sorted({run.definition for run, *_ in patches if run.definition})
    for before, after in ((_call(source, name), _call(result, name)) for name in definitions):
        in_place = range(len(before.qubits))
        verdict = compare(before, after, in_place, in_place, cancellation)
        refuse_unproved("optimised", verdict, before, after)
    verdict = verify_in_place(source, result, cancellation)
    refuse_unproved("optimised", verdict, source.circuit, result.circuit)
    return result


def _call(file: Analysis, name: str) -> Circuit:
    """One call of a gate, with its parameters left open."""
    gate = file.symbols[name].gate
    assert gate is not None
    return Circuit.of([gate(*map(Parameter.named, gate.parameters)).on(*range(len(gate.qubits)))])
