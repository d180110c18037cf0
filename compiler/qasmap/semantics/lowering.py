"""One section's statements → operations, symbols and problems."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

from qasmap.circuit import Circuit, Condition, Instruction
from qasmap.circuit.circuit import CircuitBuilder
from qasmap.circuit.gates import BARRIER, LIBRARIES, MEASURE, RESET
from qasmap.limits import MAX_INCLUDE_DEPTH
from qasmap.problems import Code, Problem, ProblemError, Span
from qasmap.semantics.calls import called_instruction
from qasmap.semantics.context import AlreadyReportedError, Context, Reference, unsupported
from qasmap.semantics.declarations import declare_register, define_gate, not_a_call
from qasmap.semantics.expressions import whole_number
from qasmap.semantics.includes import IncludeReader, Request
from qasmap.semantics.library import library_symbols
from qasmap.semantics.operands import Operand, broadcast, operand, require_distinct
from qasmap.semantics.plain import PlainCalls
from qasmap.semantics.symbols import Scope, Symbol, SymbolKind
from qasmap.source import Source
from qasmap.syntax import Dialect, Parsed, Section, nodes, parse, parse_piece

_NOT_YET = {
    nodes.Alias: "aliases are",
    nodes.Annotated: "annotations are",
    nodes.Assignment: "classical assignments are",
    nodes.Declaration: "classical variables other than plain bits are",
    nodes.Delay: "delays are",
    nodes.Extern: "externs are",
    nodes.Pragma: "pragmas are",
    nodes.Subroutine: "subroutines are",
    **dict.fromkeys((nodes.Cal, nodes.Defcal, nodes.CalibrationGrammar), "calibrations are"),
}


@dataclass
class Lowered:
    """What a section means, given the declarations before it. Spans count from its start."""

    circuit: Circuit = field(init=False)
    declared: list[Symbol]
    references: list[Reference]
    """Except in plain calls."""
    problems: list[Problem]
    includes: dict[Request, Source | str] = field(default_factory=dict)
    opened_includes: dict[Span, str] = field(default_factory=dict)
    """For an included file that has qubits or operations: the rest of its text."""
    physical: Span | None = None
    """The first statement that names a `$` qubit."""
    size: int = 0
    """Its operations, with a barrier counting once per qubit."""


class Lowering:
    def __init__(
        self,
        section: Section,
        scope: Scope,
        dialect: Dialect,
        read: IncludeReader,
        plain_calls: PlainCalls,
        room: int,
    ) -> None:
        self._section = section
        self._context = context = Context(dialect, scope, section)
        self._read = read
        self._plain_calls = plain_calls
        self._room = room
        self._builder = CircuitBuilder()
        self._result = Lowered(context.declared, context.references, context.problems)
        self._span = Span(0, 0)
        """The statement of the main file that is being read, which its operations point to."""
        self._open_files: list[str] = []
        self._is_first = False

    def run(self, is_first: bool) -> Lowered:
        section, append, plain_calls = self._section, self._builder.append, self._plain_calls
        for piece, start, end in zip(section.pieces, section.starts, section.ends, strict=True):
            if isinstance(piece, tuple) and (resolved := plain_calls[piece]):
                append(resolved[0], resolved[1], (start, end))
                if "$" in piece[2]:
                    self._result.physical = self._result.physical or Span(start, end)
                continue
            self._span = Span(start, end)
            self._is_first = is_first and start == section.starts[0]
            self._piece(piece if isinstance(piece, Parsed) else None, section.text, self._span)
        self._result.size += len(self._builder)
        self._result.circuit = self._builder.build()
        return self._result

    def _piece(self, parsed: Parsed | None, text: str, span: Span) -> None:
        context = self._context
        context.text, context.base = span.of(text), span.start
        for statement in (parsed or parse_piece(context.text, context.dialect)).statements:
            if not self._open_files:
                self._span = statement.span.shifted(span.start)
            context.attempt(self._statement, statement)
            name = getattr(statement, "name", None)
            if isinstance(name, nodes.Name) and not isinstance(statement, nodes.GateCall):
                context.declare_broken(name)
            self._is_first = False

    def _statement(self, statement: nodes.Statement, condition: Condition | None = None) -> None:
        context = self._context
        match statement:
            case nodes.GateCall():
                self._call(statement, condition)
            case nodes.Measurement():
                self._measurement(statement, condition)
            case nodes.Reset():
                rows = broadcast(self._qubits([statement.operand]))
                self._add(Instruction(RESET, condition=condition), rows)
            case nodes.Barrier():
                self._barrier(statement)
            case nodes.If() if context.dialect is Dialect.QASM2:
                self._statement(
                    statement.then, context.attempt(self._condition, statement.condition)
                )
            case nodes.QubitDeclaration():
                declare_register(context, SymbolKind.QUBITS, statement, statement.size, self._span)
            case nodes.Declaration(
                type=nodes.ScalarType(keyword="bit", size=size), value=None, qualifier=""
            ):
                declare_register(context, SymbolKind.BITS, statement, size, self._span)
            case nodes.GateDefinition():
                define_gate(context, statement)
            case nodes.Include():
                self._include(statement)
            case nodes.Version():
                self._version(statement)
            case nodes.Evaluation():
                raise not_a_call(context, statement)
            case nodes.Unfinished():
                pass
            case _:
                raise unsupported(statement, _NOT_YET.get(type(statement), "control flow is"))

    def _call(self, call: nodes.GateCall, condition: Condition | None) -> None:
        instruction = self._context.attempt(partial(called_instruction, self._context), call)
        operands = self._qubits(call.operands)
        if instruction is None:
            raise AlreadyReportedError
        require_distinct(operands)
        self._add(instruction._replace(condition=condition), broadcast(operands))

    def _measurement(self, statement: nodes.Measurement, condition: Condition | None) -> None:
        (qubits,) = self._qubits([statement.measure.operand])
        if statement.target is None:
            self._add(Instruction(MEASURE), broadcast([qubits]))
            return
        bits = operand(self._context, SymbolKind.BITS, statement.target)
        if len(bits.members) != len(qubits.members):
            message = f"cannot measure {len(qubits.members)} qubits into {len(bits.members)} bits"
            raise ProblemError(statement.span, Code.TYPE, message)
        for qubit, bit in zip(qubits.members, bits.members, strict=True):
            self._add(Instruction(MEASURE, (), (bit,), condition), [(qubit,)])

    def _barrier(self, barrier: nodes.Barrier) -> None:
        members = [each.members for each in self._qubits(barrier.operands)]
        qubits = dict.fromkeys(
            chain(*members) if members else range(self._context.scope.qubit_count)
        )
        self._result.size += len(qubits)
        self._add(Instruction(BARRIER), [tuple(qubits)])

    def _condition(self, comparison: nodes.Expression) -> Condition:
        assert isinstance(comparison, nodes.Binary)
        if not isinstance(comparison.left, nodes.Name):
            message = "OpenQASM 2 compares a whole register, not one of its bits"
            raise ProblemError(comparison.left.span, Code.TYPE, message)
        bits = operand(self._context, SymbolKind.BITS, comparison.left)
        value = whole_number(self._context, comparison.right)
        return Condition(f"{comparison.left.text}=={value}", bits.members, value)

    def _qubits(self, expressions: Iterable[nodes.Expression]) -> list[Operand]:
        context = self._context
        operands = context.each(partial(operand, context, SymbolKind.QUBITS), expressions)
        if any(each.is_physical for each in operands):
            self._result.physical = self._result.physical or self._span
        return operands

    def _add(self, instruction: Instruction, rows: Iterable[tuple[int, ...]]) -> None:
        # The analysis reports an overflow, and reads no further.
        if len(self._builder) + self._result.size > self._room:
            raise AlreadyReportedError
        for qubits in rows:
            self._builder.append(instruction, qubits, self._span)

    def _version(self, version: nodes.Version) -> None:
        if not self._is_first:
            raise ProblemError(version.span, Code.SYNTAX, "the version must be the first statement")
        if version.number.text.partition(".")[0] != str(self._context.dialect):
            message = "qasmap reads OpenQASM 2 and 3"
            raise ProblemError(version.number.span, Code.UNSUPPORTED, message)

    def _include(self, include: nodes.Include) -> None:
        path, span = include.path.text[1:-1], include.path.span
        if path in LIBRARIES:
            self._include_library(path, span)
            return
        request = Request(path, self._open_files[-1] if self._open_files else None)
        source = self._result.includes[request] = request.answer(self._read)
        if isinstance(source, str):
            raise ProblemError(span, Code.UNDEFINED, f"cannot include '{path}': {source}")
        if source.name in self._open_files:
            raise ProblemError(span, Code.TYPE, f"'{path}' includes itself")
        if len(self._open_files) >= MAX_INCLUDE_DEPTH:
            message = f"includes nest more than {MAX_INCLUDE_DEPTH} deep"
            raise ProblemError(span, Code.UNSUPPORTED, message)
        if problems := self._include_file(source):
            first = min(problems, key=lambda problem: problem.span)
            raise ProblemError(
                span, first.code, f"{source.place(first.span.start)}: {first.message}"
            )

    def _include_library(self, library: str, span: Span) -> None:
        clashes = []
        for symbol in library_symbols(library):
            other = self._context.scope.symbols.get(symbol.name)
            if other is None:
                self._context.add(symbol)
            elif other.gate is not symbol.gate and not symbol.is_extension:
                clashes.append(symbol.name)
        if clashes:
            message = f"'{library}' defines '{clashes[0]}', which is already defined"
            raise ProblemError(span, Code.TYPE, message)

    def _include_file(self, source: Source) -> list[Problem]:
        outer = self._context
        tree = parse(source.text, dialect=outer.dialect)
        if tree.problems:
            return tree.problems
        self._context = Context(outer.dialect, outer.scope, source, declared=outer.declared)
        self._open_files.append(source.name)
        passive_text, position = [], 0
        for number, (span, piece) in enumerate(tree.pieces_in(Span(0, len(source.text)))):
            before = len(self._builder), outer.scope.qubit_count
            self._is_first = number == 0
            self._piece(piece if isinstance(piece, Parsed) else None, source.text, span)
            if before != (len(self._builder), outer.scope.qubit_count):
                passive_text.append(source.text[position : span.start])
                passive_text.append(self._result.opened_includes.pop(self._span, ""))
                position = span.end
            if self._context.problems:
                break
        if passive_text:
            self._result.opened_includes[self._span] = (
                "".join(passive_text) + source.text[position:]
            )
        self._open_files.pop()
        inner, self._context = self._context, outer
        return inner.problems
