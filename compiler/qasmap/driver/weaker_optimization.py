"""Optimizing under `--preserve` and `--tolerance`: resynthesis, written into the author's text."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from qasmap.base.cancellation import Cancellation
from qasmap.base.errors import VerificationError
from qasmap.base.options import Preserve
from qasmap.base.problems import ProblemError, Span
from qasmap.circuit import Circuit, Operation
from qasmap.circuit.operation_lists import Operations
from qasmap.circuit.origins import written_spans
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.circuit.results import RESULT, STATE_RESULT
from qasmap.driver.optimization import optimize_analysis
from qasmap.driver.verification import verify_optimized_text
from qasmap.driver.verification_failure import refuse_unproved, refuse_unreadable
from qasmap.emit.edits import Edit, after_line, edited
from qasmap.emit.header import header_span
from qasmap.emit.optimization_header import OptimizationHeader, optimization_header_span
from qasmap.emit.patches import Patcher
from qasmap.emit.rewrite import version_end
from qasmap.emit.statement_runs import StatementRun, runs_in
from qasmap.emit.statements import Style
from qasmap.passes.optimization import Recipe
from qasmap.passes.resynthesis import resynthesize_in_place
from qasmap.semantics import Analysis, IncludeReader, analyze
from qasmap.verify.replacements import is_right_replacement
from qasmap.verify.steps_word import pack_steps

_MOST_ATTEMPTS = 6


def optimize_within(
    source: Analysis,
    recipe: Recipe,
    preserve: Preserve,
    tolerance: float,
    read: IncludeReader,
    cancellation: Cancellation,
) -> Analysis:
    """Like `optimize_analysis`, under a weaker promise. A mapped file keeps that of its header."""
    if (preserve is Preserve.UNITARY and not tolerance) or header_span(source.text):
        return optimize_analysis(source, recipe, read, cancellation)
    # A result speaks of the final state, wherever it stands.
    has_results = source.circuit.where(lambda each: each.gate in (RESULT, STATE_RESULT)).any()
    preserve = Preserve.STATE if has_results and preserve is Preserve.COUNTS else preserve

    def attempt(runs: Sequence[StatementRun]) -> Analysis:
        if not (edits := _edits(source, runs, preserve, tolerance, cancellation)):
            return optimize_analysis(source, recipe, read, cancellation)
        result = analyze(edited(source.text, edits), read)
        refuse_unreadable("optimised", result)
        result = optimize_analysis(result, recipe, read, cancellation)
        verdict = verify_optimized_text(source, result, cancellation)
        refuse_unproved("optimised", verdict, source.circuit, result.circuit)
        return result

    runs = [run for run in runs_in(source, Span(0, len(source.text))) if not run.definition]
    try:
        return attempt(runs)
    except (ProblemError, VerificationError):
        # Removing a line from a loop can change whether a loop is unrolled, and defeat the proof.
        if not any(run.is_copied for run in runs):
            raise
    return attempt([run for run in runs if not run.is_copied])


def _edits(
    source: Analysis,
    runs: Sequence[StatementRun],
    preserve: Preserve,
    tolerance: float,
    cancellation: Cancellation,
) -> list[Edit]:
    """The edits of these runs, and of the header.

    A statement that cannot be written as resynthesis wants it is fixed, and that runs again.
    """
    circuit = replace(source.circuit, spans=written_spans(source.circuit, source.start_of))
    old, patcher = _by_start(circuit), Patcher(source)
    fixed = old.keys() - {each.span.start for run in runs for each in run.operations}
    for _ in range(_MOST_ATTEMPTS):
        try:
            operations, steps = resynthesize_in_place(
                circuit, preserve, tolerance, fixed, is_right_replacement, cancellation
            )
        except UndefinedValueError:
            break
        if steps is None:
            break
        new = _by_start(operations)
        changed = {start for start in old if old[start] != new[start]}
        edits, failed = list[Edit](), _unwritable(circuit, changed, new)
        for run in runs:
            starts = dict.fromkeys(each.span.start for each in run.operations)
            if not (wanted := changed.intersection(starts)):
                continue
            if run.is_copied:
                # A line in a loop or a subroutine can only go, and only if all its copies do.
                failed |= {start for start in wanted if new[start]}
                result = [each for each in run.operations if each.span.start not in wanted]
            else:
                result = [each for start in starts for each in new[start]]
            edits += (found := patcher.edits(run, result))
            failed |= set() if found else wanted
        if not failed:
            header = OptimizationHeader(preserve, tolerance, pack_steps(steps, ()))
            return [_header_edit(source, header), *edits]
        fixed |= failed
    return []


def _by_start(operations: Iterable[Operation]) -> defaultdict[int, Operations]:
    statements: defaultdict[int, Operations] = defaultdict(list)
    for operation in operations:
        statements[operation.span.start].append(operation)
    return statements


def _unwritable(circuit: Circuit, changed: set[int], new: dict[int, Operations]) -> set[int]:
    """The statements that would use a qubit before it is declared, or join physical ones anew."""
    if circuit.is_physical:
        couplers = {qubits for _, qubits, _ in circuit if len(qubits) == 2}
        pairs = ((start, each.qubits) for start in changed for each in new[start])
        return {start for start, qubits in pairs if len(qubits) == 2 and qubits not in couplers}
    declared = [each.span.start for each in circuit.qubit_registers for _ in each.members]
    uses = ((start, qubit) for start in changed for each in new[start] for qubit in each.qubits)
    return {start for start, qubit in uses if declared[qubit] > start}


def _header_edit(source: Analysis, header: OptimizationHeader) -> Edit:
    line_break = Style.of(source.text, source.dialect).line_break
    if old := optimization_header_span(source.text):
        return Edit(old, "".join(line + line_break for line in header.lines()))
    return after_line(source.text, version_end(source), header.lines(), line_break)
