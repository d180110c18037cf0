"""One section's statements → operations, symbols and problems."""

from dataclasses import dataclass, replace

from qasmap.circuit import Circuit
from qasmap.circuit.circuit import CircuitBuilder
from qasmap.limits import MAX_INCLUDE_DEPTH
from qasmap.problems import Code, Problem, ProblemError, Span
from qasmap.semantics.context import Context, Findings
from qasmap.semantics.extensions import logic
from qasmap.semantics.includes import IncludeReader, Request
from qasmap.semantics.jumps import Jumps
from qasmap.semantics.library import INCLUDABLE, library_symbols
from qasmap.semantics.plain import PlainCalls
from qasmap.semantics.statements import FileLevel, StatementChecker
from qasmap.semantics.symbols import Scope
from qasmap.semantics.writer import NoRoomError, Writer
from qasmap.source import Source
from qasmap.syntax import Dialect, Parsed, Section, nodes, parse, parse_piece
from qasmap.syntax.tree import Piece


@dataclass(frozen=True, eq=False)
class Lowered:
    """What a section means, given the declarations before it. Spans count from its start."""

    circuit: Circuit
    findings: Findings
    includes: dict[Request, Source | str]
    remnants: dict[Span, str]
    physical: Span | None
    size: int
    """How much of the limit on operations it uses."""


class Lowering:
    def __init__(
        self, section: Section, scope: Scope, dialect: Dialect, read: IncludeReader, room: int
    ) -> None:
        self._section, self._read, self._room = section, read, room
        self._writer = Writer(room)
        checker = StatementChecker(self._file_level)
        self._context = Context(dialect, scope, section, checker, self._writer, Findings())
        self._includes: dict[Request, Source | str] = {}
        self._open_files: list[str] = []
        self._is_first = False

    def run(self, plain_calls: PlainCalls, is_first: bool) -> Lowered:
        section, writer, builder = self._section, self._writer, CircuitBuilder()
        append, plain_count = builder.append, 0
        for piece, start, end in zip(section.pieces, section.starts, section.ends, strict=True):
            if isinstance(piece, tuple) and (resolved := plain_calls[piece]):
                append(resolved[0], resolved[1], (start, end))
                plain_count += 1
                if "$" in piece[2]:
                    writer.physical = writer.physical or Span(start, end)
                continue
            self._is_first = is_first and start == section.starts[0]
            try:
                self._piece(self._context, piece, section.text, Span(start, end))
            except NoRoomError:
                writer.room = -1
                break
            for operation in writer.operations:
                append(*operation)
            writer.operations.clear()
        size = self._room - writer.room + plain_count
        findings = self._context.findings
        return Lowered(
            builder.build(), findings, self._includes, writer.remnants, writer.physical, size
        )

    def _piece(self, context: Context, piece: Piece, text: str, span: Span) -> None:
        context.text, context.base = span.of(text), span.start
        context.spellings, context.taken_names = {}, set()
        parsed = piece if isinstance(piece, Parsed) else parse_piece(context.text, context.dialect)
        for statement in parsed.statements:
            try:
                context.checker.statement(context, statement)
            except RecursionError:
                problem = Problem(statement.span, Code.UNSUPPORTED, "this nests too deeply")
                context.findings.problems.append(problem.shifted(span.start))
                context.writer.operations.clear()
                context.jumps = Jumps()
            self._is_first = False

    def _file_level(self, context: Context, statement: FileLevel) -> None:
        if isinstance(statement, nodes.Include):
            self._include(context, statement.path.text[1:-1], statement.path.span)
        elif isinstance(statement, nodes.Logic):
            verilog = self._file("read", statement.path.text[1:-1], statement.span)
            logic(context, statement, verilog)
        elif not self._is_first:
            raise ProblemError(
                statement.span, Code.SYNTAX, "the version must be the first statement"
            )
        elif statement.number.text.partition(".")[0] != str(context.dialect):
            message = "qasmap reads OpenQASM 2 and 3"
            raise ProblemError(statement.number.span, Code.UNSUPPORTED, message)

    def _file(self, verb: str, path: str, span: Span) -> Source:
        request = Request(path, self._open_files[-1] if self._open_files else None)
        source = self._includes[request] = request.answer(self._read)
        if isinstance(source, str):
            raise ProblemError(span, Code.UNDEFINED, f"cannot {verb} '{path}': {source}")
        return source

    def _include(self, context: Context, path: str, span: Span) -> None:
        if context.frames:
            raise ProblemError(span, Code.TYPE, "a file can be included only globally")
        if path in INCLUDABLE:
            _include_library(context, path, span)
            return
        source = self._file("include", path, span)
        if source.name in self._open_files:
            raise ProblemError(span, Code.TYPE, f"'{path}' includes itself")
        if len(self._open_files) >= MAX_INCLUDE_DEPTH:
            message = f"includes nest more than {MAX_INCLUDE_DEPTH} deep"
            raise ProblemError(span, Code.UNSUPPORTED, message)
        context.writer.spend(len(source.text) // 8 + 1000)
        if problems := self._include_file(context, source):
            first = min(problems, key=lambda problem: problem.span)
            raise ProblemError(
                span, first.code, f"{source.place(first.span.start)}: {first.message}"
            )

    def _include_file(self, outer: Context, source: Source) -> list[Problem]:
        """If it has qubits or operations, the mapped file gets the rest of its text instead."""
        tree, writer = parse(source.text, dialect=outer.dialect), self._writer
        if tree.problems:
            return tree.problems
        context = replace(
            outer, home=source, findings=replace(outer.findings, references=[], problems=[])
        )
        rest, position = [], 0
        self._open_files.append(source.name)
        with writer.expanding():
            for number, (span, piece) in enumerate(tree.pieces_in(Span(0, len(source.text)))):
                before = len(writer.operations), outer.scope.qubit_count
                self._is_first = number == 0
                self._piece(context, piece, source.text, span)
                is_alias = context.text.startswith("let") and outer.scope.qubit_count
                is_gone = is_alias or writer.hole in writer.remnants
                if before != (len(writer.operations), outer.scope.qubit_count) or is_gone:
                    rest += [
                        source.text[position : span.start],
                        writer.remnants.pop(writer.hole, ""),
                    ]
                    position = span.end
                if context.findings.problems:
                    break
        self._open_files.pop()
        if rest:
            writer.remnants[writer.hole] = "".join(rest) + source.text[position:] + "\n"
        return context.findings.problems


def _include_library(context: Context, library: str, span: Span) -> None:
    clashes = []
    for symbol in library_symbols(library):
        other = context.scope.symbols.get(symbol.name)
        if other is None:
            context.add(symbol)
        elif other.gate is not symbol.gate and not (
            symbol.is_extension or symbol.is_vendors or other.is_vendors
        ):
            clashes.append(symbol.name)
    if clashes:
        message = f"'{library}' defines '{clashes[0]}', which is already defined"
        raise ProblemError(span, Code.TYPE, message)
