"""The edits that give a run new operations, and leave all else as the author typed it."""

import re
from collections import defaultdict

from qasmap.base.problems import Span
from qasmap.circuit import Gate, Instruction, Kind, Operation, gates
from qasmap.emit.edits import Edit, comments_in, indentation, removal
from qasmap.emit.statement_runs import StatementRun
from qasmap.emit.statements import Style, around_operands
from qasmap.semantics import Analysis

_INDEXING = re.compile(r"\[(.*)\]")
_NAME = re.compile(r"[^\W\d]\w*")

_Change = tuple[Span, list[str]]
"""A statement, and those that take its place."""


class _NoNameError(Exception):
    """The file does not have this gate, or hides its name or an operand's."""


class Patcher:
    """Writes the operations of a run back into its statements."""

    def __init__(self, source: Analysis) -> None:
        self._source, self._text = source, source.text
        self._style = Style.of(source.text, source.dialect)
        symbols = source.symbols.values()
        self._vendors_names = {each.gate: each.name for each in symbols if each.is_vendors}

    def edits(
        self, run: StatementRun, operations: list[Operation], desugar: bool = False
    ) -> list[Edit]:
        """The edits that give `run` these operations; none if the file could not express them.

        With `desugar`, each statement has one operation.
        """
        if run.loop and not operations:
            return [self._replacement(run.loop, [])]
        # A loop is unrolled only while its variable picks a qubit, and must stay so to be compared.
        if run.is_copied and _index_names(run, operations) != _index_names(run, run.operations):
            return []
        old, new = _by_statement(run.operations), _by_statement(operations)
        forms: dict[int, tuple[str, str]] = {}
        join = self._style.comma.join

        def visible(operand: str) -> str:
            if operand.partition("[")[0] in run.local_names:
                raise _NoNameError
            return operand

        def name(qubit: int) -> str:
            is_as_typed = run.definition or run.is_copied
            return run.qubit_name(qubit) if is_as_typed else visible(run.qubit_name(qubit))

        def bit_name(bit: int) -> str:
            return visible(self._source.circuit.bit_name(bit))

        def line(call: Instruction, qubits: tuple[int, ...]) -> str:
            if id(call) not in forms:
                word = self._name(call.gate, run)
                forms[id(call)] = around_operands(call, word, bit_name, self._style)
            before, after = forms[id(call)]
            return before + join(map(name, qubits)) + after

        try:
            changes = [
                (span, [line(call, qubits) for call, qubits, _ in new[span]])
                for span, before in old.items()
                if not _are_alike(before, new[span]) or (desugar and _can_desugar(before))
            ]
        except _NoNameError:
            return []
        return [self._replacement(*change) for change in self._with_joined_removals(changes)]

    def _with_joined_removals(self, changes: list[_Change]) -> list[_Change]:
        """Remove neighbors on one line as one, so that a line that loses them all goes too."""
        joined: list[_Change] = []
        for span, lines in changes:
            last, last_lines = joined[-1] if joined else (None, [])
            if last and not (lines or last_lines or self._text[last.end : span.start].strip(" \t")):
                joined[-1] = Span(last.start, span.end), []
            else:
                joined.append((span, lines))
        return joined

    def _name(self, gate: Gate, run: StatementRun) -> str:
        if gate.modifier:
            return f"{gate.modifier.word} @ {self._name(gate.modifier.base, run)}"
        name = self._vendors_names.get(gate, gate.name)
        symbol = self._source.symbols.get(name)
        known = symbol and name not in run.local_names and symbol.gate
        if gate.kind is not Kind.UNITARY or (known and bool(known.matrix) == bool(gate.matrix)):
            return name
        if gate is gates.CX:
            return self._name(gates.BUILTIN_CX, run)
        raise _NoNameError

    def _replacement(self, span: Span, lines: list[str]) -> Edit:
        text = self._text
        comments = comments_in(text, *span)
        if not lines and not comments:
            return removal(text, span)
        indent, starts_line = indentation(text, span.start)
        next_line = self._style.line_break + indent
        kept = "".join(comment + next_line for comment in comments)
        return Edit(span, kept + (next_line if starts_line else " ").join(lines))


def _by_statement(operations: list[Operation]) -> defaultdict[Span, list[Operation]]:
    """The operations of each statement. One that now follows a later statement joins that."""
    statements: defaultdict[Span, list[Operation]] = defaultdict(list)
    latest = Span(0, 0)
    for operation in operations:
        latest = max(latest, operation.span)
        statements[latest].append(operation)
    return statements


def _are_alike(old: list[Operation], new: list[Operation]) -> bool:
    return len(old) == len(new) and all(
        ours.qubits == theirs.qubits and ours.instruction[:4] == theirs.instruction[:4]
        for ours, theirs in zip(old, new, strict=True)
    )


def _can_desugar(operations: list[Operation]) -> bool:
    """Whether a broadcast may be split. Not a conditioned measurement: some tools test once."""
    return len(operations) > 1 and not any(call.bits and call.condition for call, *_ in operations)


def _index_names(run: StatementRun, operations: list[Operation]) -> set[str]:
    operands = {run.qubit_name(qubit) for _, qubits, _ in operations for qubit in qubits}
    indexes = (index for operand in operands for index in _INDEXING.findall(operand))
    return {name for index in indexes for name in _NAME.findall(index)}
