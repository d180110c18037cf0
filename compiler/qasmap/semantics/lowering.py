"""One section's statements → operations, symbols and problems."""

from dataclasses import dataclass, replace

from qasmap.base.limits import MAX_INCLUDE_DEPTH, MAX_OPERATIONS
from qasmap.base.problems import Code, Problem, ProblemError, Span
from qasmap.base.source import Source
from qasmap.circuit import Circuit
from qasmap.semantics.budget import TOO_MANY_OPERATIONS, Budget, NoRoomError
from qasmap.semantics.columns import Row, circuit_of
from qasmap.semantics.context import Context, Findings, NameCache
from qasmap.semantics.extensions import logic
from qasmap.semantics.includes import IncludeReader, Request, expand_includes
from qasmap.semantics.jumps import Jumps
from qasmap.semantics.library import INCLUDABLE, QIBO_MARK, QIBO_SYMBOL, library_symbols
from qasmap.semantics.memory import Kept, Memory
from qasmap.semantics.notices import Notice
from qasmap.semantics.splices import splice_rows
from qasmap.semantics.statements import FileLevel, StatementChecker
from qasmap.semantics.substitutions import Substitutions, TakenNames
from qasmap.semantics.symbols import Scope
from qasmap.semantics.writer import Writer
from qasmap.syntax import Dialect, Parsed, Section, nodes, parse, parse_piece
from qasmap.syntax.sections import Piece

_COPIES_PER_INCLUDE = 10
_OPENQASM_SUFFIXES = (".inc", ".qasm", ".qasm2", ".qasm3")
_UNQUOTED = "this is not valid OpenQASM; name the file .inc or .qasm to see why"


@dataclass(frozen=True, eq=False)
class Lowered:
    """What a section means, given the declarations before it. Spans count from its start."""

    circuit: Circuit
    findings: Findings
    includes: dict[Request, Source | str]
    remnants: dict[Span, str]
    physical: Span | None
    cost: Budget
    excess: Problem | None
    """Where it went past a limit, and was given up."""
    memory: Kept
    """What its long blocks leave for the next analysis."""


class Lowering:
    def __init__(
        self,
        section: Section,
        scope: Scope,
        dialect: Dialect,
        read: IncludeReader,
        budget: Budget,
        memory: Memory,
    ) -> None:
        self._section, self._read = section, read
        self._writer = Writer(budget, can_splice=True)
        checker = StatementChecker(self._file_level)
        self._context = Context(dialect, scope, section, checker, self._writer, Findings())
        self._context.memory = memory
        self._includes: dict[Request, Source | str] = {}
        self._open_files: list[str] = []
        self._seen_files: set[str] = set()
        self._is_first = False

    def run(self, cache: NameCache, is_first: bool) -> Lowered:
        section, writer, rows = self._section, self._writer, list[Row]()
        append, budget, excess = rows.append, writer.budget, None
        self._context.cache = cache
        before = replace(budget)
        is_qibos = is_first and section.text.lstrip("\ufeff").startswith(QIBO_MARK)
        if is_qibos and self._context.dialect is Dialect.QASM2:
            self._context.add(QIBO_SYMBOL)
        plain_calls = self._context.plain_calls
        is_recorded = self._context.scope.recorder is not None
        for piece, start, end in zip(section.pieces, section.starts, section.ends, strict=True):
            if isinstance(piece, tuple) and not is_recorded and (resolved := plain_calls[piece]):
                append((resolved[0], resolved[1], (start, end)))
                budget.operations += 1
                if "$" in piece[2]:
                    writer.physical = writer.physical or Span(start, end)
                continue
            self._is_first = is_first and start == section.starts[0]
            try:
                self._piece(self._context, piece, section.text, Span(start, end))
            except NoRoomError as error:
                excess = Problem(Span(start, start + 1), Code.UNSUPPORTED, str(error))
                break
            rows += writer.operations
            writer.operations.clear()
        cost = budget.since(before)
        if not excess and budget.operations > MAX_OPERATIONS:
            excess = Problem(Span(start, start + 1), Code.UNSUPPORTED, TOO_MANY_OPERATIONS)
        findings, includes = self._context.findings, self._includes
        return Lowered(
            splice_rows(rows) if writer.has_splices else circuit_of(rows),
            findings,
            includes,
            writer.remnants,
            writer.physical,
            cost,
            excess,
            self._context.memory.close(),
        )

    def _piece(self, context: Context, piece: Piece, text: str, span: Span) -> None:
        context.text, context.base = span.of(text), span.start
        context.substitutions, context.taken_names = Substitutions(), TakenNames()
        parsed = piece if isinstance(piece, Parsed) else parse_piece(context.text, context.dialect)
        for token, new, message in parsed.corrections:
            title = f"Change to '{new}'" if new else f"Remove the '{token.of(context.text)}'"
            context.notice(Notice(token, message, title, (token, new), subject=message))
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
        if path in INCLUDABLE:
            _include_library(context, path, span)
            return
        source = self._file("include", path, span)
        if source.name in self._open_files:
            raise ProblemError(span, Code.TYPE, f"'{path}' includes itself")
        if len(self._open_files) >= MAX_INCLUDE_DEPTH:
            message = f"includes nest more than {MAX_INCLUDE_DEPTH} deep"
            raise ProblemError(span, Code.UNSUPPORTED, message)
        is_copy = context.is_copy or source.name in self._seen_files
        self._seen_files.add(source.name)
        context.writer.budget.spend(copies=_COPIES_PER_INCLUDE + len(source.text) // 1000)
        problems = self._include_file(replace(context, is_copy=is_copy), source)
        context.cache = NameCache()
        _blame_include(context, source, span)
        if problems:
            first = min(problems, key=lambda problem: problem.span)
            # By its real name, so that no message can quote another kind of file through a link.
            is_openqasm = source.name.lower().endswith(_OPENQASM_SUFFIXES)
            cause = first.message if is_openqasm else _UNQUOTED
            raise ProblemError(span, first.code, f"{source.place(first.span.start)}: {cause}")

    def _include_file(self, outer: Context, source: Source) -> list[Problem]:
        """Check an included file. If it has qubits or operations, its other text is a remnant."""
        tree, writer = parse(source.text, dialect=outer.dialect), self._writer
        if tree.problems:
            return tree.problems
        context = replace(
            outer,
            home=source,
            findings=replace(outer.findings, references=[], borrowed_references=[], problems=[]),
        )
        rest, position, is_expanded = [], 0, False
        self._open_files.append(source.name)
        with writer.expanding():
            for number, (span, piece) in enumerate(tree.pieces_in(Span(0, len(source.text)))):
                before = len(writer.operations), outer.scope.qubit_count
                self._is_first = number == 0
                self._piece(context, piece, source.text, span)
                is_alias = context.text.startswith("let") and outer.scope.qubit_count
                is_gone = is_alias or writer.hole in writer.remnants
                if context.findings.problems:
                    break
                if before != (len(writer.operations), outer.scope.qubit_count) or is_gone:
                    left, is_expanded = writer.remnants.pop(writer.hole, ""), True
                elif context.text.startswith(("include", "OPENQASM")):
                    left = expand_includes(context.text, source.name, self._read, outer.dialect)
                else:
                    continue
                rest += [source.text[position : span.start], left]
                position = span.end
        self._open_files.pop()
        if is_expanded:
            writer.remnants[writer.hole] = "".join(rest) + source.text[position:] + "\n"
        return context.findings.problems


def _blame_include(context: Context, source: Source, span: Span) -> None:
    """Move the notices of an included file to its path. Only a definition can be added for them."""
    notices = context.findings.notices
    for key in [each for each in notices if each[0] is source]:
        notice = notices.pop(key)
        can_define = notice.title and notice.gate and notice.gate.name == notice.name
        moved = notice._replace(
            span=span.shifted(context.base),
            message=f"{source.place(notice.span.start)}: {notice.message}",
            title=notice.title if can_define else "",
            replacement=None,
        )
        notices[context.home, moved.span, moved.subject] = moved


def _include_library(context: Context, library: str, span: Span) -> None:
    clashes = []
    for symbol in library_symbols(library):
        other = context.scope.symbols.get(symbol.name)
        if other is None:
            context.add(symbol)
        elif (
            other is not QIBO_SYMBOL
            and other.gate is not symbol.gate
            and not (symbol.is_extension or symbol.is_vendors or other.is_vendors)
        ):
            clashes.append(symbol.name)
    if clashes:
        message = f"'{library}' defines '{clashes[0]}', which is already defined"
        raise ProblemError(span, Code.TYPE, message)
