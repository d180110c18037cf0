"""What every part of the checker shares while it reads a statement."""

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import partial
from itertools import chain
from typing import Any, NamedTuple, Protocol, TypeVar

from qasmap.base.limits import MAX_ERRORS
from qasmap.base.problems import Code, Problem, ProblemError, Severity, Span
from qasmap.base.source import Source
from qasmap.circuit.classical import Expression, Load, Type, UnknownValueError, Value, evaluate
from qasmap.circuit.gates import RX, RY
from qasmap.circuit.operation import Operation, Origin
from qasmap.circuit.well_known import WELL_KNOWN
from qasmap.semantics.ancillas import Pool
from qasmap.semantics.budget import NoRoomError
from qasmap.semantics.jumps import Jumps
from qasmap.semantics.library import CONSTANTS, NEVER_HIDDEN, STANDARD_LIBRARY, library_symbols
from qasmap.semantics.memory import Memory
from qasmap.semantics.notices import Notice
from qasmap.semantics.plain import PlainCalls
from qasmap.semantics.substitutions import Substitutions, TakenNames
from qasmap.semantics.symbols import Routine, Scope, Symbol, SymbolKind, VariableKey
from qasmap.semantics.writer import Writer
from qasmap.syntax import Dialect, Section, nodes
from qasmap.syntax.dialect import KEYWORDS
from qasmap.syntax.node import descendants
from qasmap.syntax.reader import TOO_MANY_ERRORS

_Node = TypeVar("_Node", bound=nodes.Node)
_Result = TypeVar("_Result")

_MOST_COMPARED = 200
_NEIGHBORS = 10
_LONGEST_COMPARED = 100
_STIM_RESETS = (RX, RY)
_NAMES_OF_THE_OTHER_VERSION = {
    Dialect.QASM2: {"log": "ln", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "π": "pi"},
    Dialect.QASM3: {"ln": "log"},
}
_SEEN_IN_DEFINITIONS = (
    SymbolKind.GATE,
    SymbolKind.CONSTANT,
    SymbolKind.SUBROUTINE,
    SymbolKind.EXTERN,
)


class Reference(NamedTuple):
    """A name in the text, where it is declared or used."""

    span: Span
    symbol: Symbol


class Checked(NamedTuple):
    """What a statement has done, for its duplicates. See `duplicates.py`."""

    operations: list[Operation]
    references: Callable[[], Iterator[Reference]]
    start: int
    """Where the statement starts, counted as the spans of these are."""
    spent_operations: int
    spent_members: int


@dataclass(slots=True)
class NameCache:
    """What holds for as long as the same names are in scope. A declaration starts a new one."""

    checked: dict[str, Checked] = field(default_factory=dict)
    """Statements, by their texts."""
    plain_calls: PlainCalls | None = None


class AlreadyReportedError(Exception):
    """The statement cannot go on, for a reason that the user has been given."""


class Checker(Protocol):
    """The way back to the top, since statements and expressions hold each other."""

    def statement(self, context: "Context", statement: nodes.Statement) -> None: ...

    def effect(self, context: "Context", expression: nodes.Expression) -> Expression:
        """Check a measurement, a call or a `durationof`."""


@dataclass
class Findings:
    """What checking a section has found. Spans count from the section's start."""

    declared: list[Symbol] = field(default_factory=list)
    learned: dict[Hashable, Value] = field(default_factory=dict)
    references: list[Reference] = field(default_factory=list)
    """The names that were resolved, except in plain calls."""
    borrowed_references: list[tuple[int, Callable[[], Iterator[Reference]]]] = field(
        default_factory=list
    )
    """For text that was checked elsewhere: how far to move its references, and what lists them."""
    problems: list[Problem] = field(default_factory=list)
    remote_problems: list[tuple[Section, Problem]] = field(default_factory=list)
    """Problems that a call causes in a subroutine which another section defines."""
    notices: dict[tuple[Section | Source, Span, Hashable], Notice] = field(default_factory=dict)
    """By home, span and subject. Spans count from the start of that section or file."""

    def all_references(self) -> Iterator[Reference]:
        yield from self.references
        for distance, references in self.borrowed_references:
            yield from (Reference(span.shifted(distance), symbol) for span, symbol in references())


@dataclass
class Context:
    dialect: Dialect
    scope: Scope
    home: Section | Source
    checker: Checker
    writer: Writer
    findings: Findings
    text: str = ""
    """The top-level statement, from whose start its nodes' spans count."""
    base: int = 0
    """Where that statement starts in `home`."""
    local_scopes: list[dict[str, Symbol]] = field(default_factory=list)
    """The names of each block around this point, innermost last."""
    cache: NameCache = field(default_factory=NameCache)
    memory: Memory = field(default_factory=Memory)
    jumps: Jumps = field(default_factory=Jumps)
    substitutions: Substitutions = field(default_factory=Substitutions)
    taken_names: TakenNames = field(default_factory=TakenNames)
    inside: Symbol | nodes.GateDefinition | None = None
    """The subroutine or gate whose body this is."""
    pool: Pool | None = None
    """The ancillas of the gate whose body this is."""
    call_depth: int = 0
    is_copy: bool = False
    """This text is checked more than once, which counts against a limit."""
    is_dry: bool = False
    """Only checking: a subroutine's qubits and arguments are not known until it is called."""
    hoisting_limit: int = 0
    """Calls and array elements that end by this offset get a variable. See `effects.py`."""
    quotients: dict[nodes.Node, Sequence[Expression]] = field(default_factory=dict)
    """The operands of each division of integers. See `division.py`."""
    iterables: dict[Hashable, Expression] = field(default_factory=dict)
    """By its variable's key, what each loop goes through."""

    # Problems

    def attempt(self, check: Callable[[_Node], _Result], node: _Node) -> _Result | None:
        """Check `node`, and note its problem rather than stop at it."""
        try:
            return check(node)
        except ProblemError as error:
            self.report(error.problem.shifted(self.base))
        except AlreadyReportedError:
            pass
        return None

    def report(self, *found: Problem) -> None:
        """Note problems, with spans that count from the start of `home`."""
        problems = self.findings.problems
        problems += found
        # Warnings do not count, since unrolling the loop around them may take them back.
        errors = (each.severity is Severity.ERROR for each in problems)
        if len(problems) > MAX_ERRORS and sum(errors) > MAX_ERRORS:
            raise NoRoomError(TOO_MANY_ERRORS) from None

    def each(self, check: Callable[[_Node], _Result], items: Iterable[_Node]) -> list[_Result]:
        """Check all `items`, so that each gets its error, before giving up on any."""
        results: list[Any] = [self.attempt(check, node) for node in items]
        for result in results:
            if result is None:
                raise AlreadyReportedError
        return results

    def obstacle(self, node: nodes.Node, why: str) -> AlreadyReportedError:
        """Report valid OpenQASM that cannot be mapped, and return the error to raise."""
        if not self.is_dry:
            span = node.span.shifted(self.base)
            message = f"this cannot be mapped: {why}"
            self.findings.problems.append(
                Problem(span, Code.UNSUPPORTED, message, Severity.WARNING)
            )
        return AlreadyReportedError()

    def notice(self, notice: Notice) -> None:
        """Note a warning. Of the copies of a statement, only the first counts."""
        notice = notice.shifted(self.base)
        self.findings.notices.setdefault((self.home, notice.span, notice.subject), notice)

    # Names

    @contextmanager
    def local_scope(self) -> Iterator[None]:
        outer = self.enter_scope()
        try:
            yield
        finally:
            self.leave_scope(outer)

    def enter_scope(self) -> NameCache:
        self.local_scopes.append({})
        return self.cache

    def leave_scope(self, outer: NameCache) -> None:
        """`outer` is what `enter_scope` returned."""
        self.local_scopes.pop()
        self.cache = outer

    def body_of(self, definition: Symbol | nodes.GateDefinition, **changes: Any) -> "Context":
        """The context for a definition's body, which sees none of the locals here."""
        return replace(
            self,
            inside=definition,
            cache=NameCache(),
            local_scopes=[{}],
            substitutions=Substitutions(),
            **changes,
        )

    def declare(
        self, name: nodes.Name, kind: SymbolKind, whole: nodes.Node, **fields: Any
    ) -> Symbol:
        if name.text in CONSTANTS[self.dialect] and (
            name.text in NEVER_HIDDEN or not self.local_scopes
        ):
            raise ProblemError(name.span, Code.TYPE, f"'{name.text}' is a built-in constant")
        other = (self.local_scopes[-1] if self.local_scopes else self.scope.symbols).get(name.text)
        if other and kind is SymbolKind.SUBROUTINE and other.gate in _STIM_RESETS:
            message = f"'{name.text}' is also a standard gate; Stim gives a subroutine its name"
            self.notice(Notice(name.span, message, "Rename the subroutine", name=name.text))
        elif (
            other
            and not (other.is_extension or other.is_vendors)
            and other.kind is not SymbolKind.BROKEN
        ):
            origin = f" ({other.home})" if isinstance(other.home, str) else ""
            message = f"'{name.text}' is already the name of {with_article(other.kind)}{origin}"
            raise ProblemError(name.span, Code.TYPE, message)
        spans = name.span.shifted(self.base), whole.span.shifted(self.base)
        symbol = Symbol(name.text, kind, self.home, *spans, **fields)
        self._refer(name, symbol)
        self.add(symbol)
        return symbol

    def declare_broken(self, name: nodes.Name) -> None:
        if name.text not in (self.local_scopes[-1] if self.local_scopes else self.scope.symbols):
            self.add(Symbol(name.text, SymbolKind.BROKEN, self.home, name.span.shifted(self.base)))

    def add(self, symbol: Symbol) -> None:
        self.cache = NameCache()
        if self.local_scopes:
            self.local_scopes[-1][symbol.name] = symbol
        else:
            self.scope.add(symbol)
            self.findings.declared.append(symbol)

    def routines_called_by(self, parts: Iterable[nodes.Node]) -> list[Routine]:
        called = (self.lookup(part.name.text) for part in parts if isinstance(part, nodes.Call))
        return [symbol.routine for symbol in called if symbol and symbol.routine]

    def lookup(self, name: str) -> Symbol | None:
        for names in reversed(self.local_scopes):
            if name in names:
                return names[name]
        return self.scope.symbols.get(name)

    @property
    def plain_calls(self) -> PlainCalls:
        if self.cache.plain_calls is None:
            lookup = partial(_visible, self.local_scopes, self.scope, self.inside)
            self.cache.plain_calls = PlainCalls(lookup, self.dialect)
        return self.cache.plain_calls

    def resolve(self, name: nodes.Name, wanted: str, fits: Callable[[Symbol], object]) -> Symbol:
        """The symbol that `name` refers to. `wanted` words the kind of symbol that `fits`."""
        # A gate's parameter may be called `t`, and its body still call the gate `t`.
        symbol = self.scope.gate(name.text) if wanted == SymbolKind.GATE else None
        symbol = symbol or self.lookup(name.text)
        if symbol is None:
            raise ProblemError(name.span, Code.UNDEFINED, self._undefined(name.text, wanted, fits))
        if symbol.kind is SymbolKind.BROKEN:
            raise AlreadyReportedError
        self._refer(name, symbol)
        if not fits(symbol):
            message = f"'{name.text}' is {with_article(symbol.kind)}, not {with_article(wanted)}"
            if symbol.routine and wanted == SymbolKind.GATE:
                message += f"; call it as {name.text}(...), with its qubits in the brackets"
            raise ProblemError(name.span, Code.TYPE, message)
        is_global = self.inside and self.scope.symbols.get(name.text) is symbol
        if is_global and symbol.kind not in _SEEN_IN_DEFINITIONS:
            message = f"a definition cannot see the global '{name.text}'; pass it as an argument"
            raise ProblemError(name.span, Code.UNDEFINED, message)
        return symbol

    def _refer(self, name: nodes.Name, symbol: Symbol) -> None:
        self.findings.references.append(Reference(name.span.shifted(self.base), symbol))
        self.substitutions.forget(name.span)
        if symbol.substitute and symbol.substitute != name.text:
            self.substitutions[name.span] = symbol.substitute

    def _undefined(self, name: str, wanted: str, fits: Callable[[Symbol], object]) -> str:
        message = f"'{name}' is not defined"
        library = STANDARD_LIBRARY[self.dialect]
        is_gate = wanted == SymbolKind.GATE
        if is_gate and any(name == each.name for each in library_symbols(library)):
            return f'{message}; add include "{library}";'
        if own_name := _NAMES_OF_THE_OTHER_VERSION[self.dialect].get(name):
            return f"{message}; OpenQASM {self.dialect} calls it '{own_name}'"
        if is_gate and name in WELL_KNOWN and not self.scope.gate("h"):
            return f'{message}; add include "{library}";'
        if is_gate and self.dialect is Dialect.QASM2 and name in KEYWORDS[Dialect.QASM3]:
            return f"{message}; it needs OpenQASM 3, but this file is version 2"
        if name == "range" and wanted == "function":
            return f"{message}; a range is written [0:3], and includes its end"
        symbols = chain(
            *(names.values() for names in self.local_scopes), self.scope.symbols.values()
        )
        candidates = [symbol.name for symbol in symbols if fits(symbol)]
        nearest = near_names(name, candidates + [*CONSTANTS[self.dialect]] * (wanted == "value"))
        return f"{message}; did you mean '{nearest[0]}'?" if nearest else message

    # Values

    def known(self, expression: Expression) -> Value:
        """The value that it is sure to have here, or None."""

        def load(variable: Load) -> Value:
            if (value := self.scope.known.get(variable.key)) is None:
                raise UnknownValueError(variable.name)
            return value

        try:
            return evaluate(expression, load)
        except (UnknownValueError, ValueError):
            return None

    def learn(self, variable: Load, value: Value) -> None:
        if self.scope.known.get(variable.key) != value:
            self.scope.known[variable.key] = value
            declared = self.scope.symbols.get(variable.name)
            if declared and declared.value is variable:
                self.findings.learned[variable.key] = value

    # The mapped file's text

    def render(self, span: Span) -> str:
        """This part of the statement as the mapped file has it, on one line."""
        return self.substitutions.render(self.text, span)

    def new_name(self, wish: str) -> str:
        return self.taken_names.new(wish, self.scope.symbols)

    def new_temporary(self, wish: str, of: Type) -> Load:
        """A variable that the caller goes on to declare, in a scope round the statement."""
        self.taken_names.take_words_of(self.text)
        self.writer.has_locals = True
        return Load(self.new_name(wish), of, key=VariableKey(self.jumps.depth))

    def begin(self, span: Span) -> None:
        """Make the next operations stand for this part of the statement."""
        writer, span = self.writer, span.shifted(self.base)
        if not writer.is_expanding:
            writer.hole, writer.origin = span, None
        elif isinstance(self.home, Section) and self.inside:
            writer.origin = Origin(span, self.home)
        elif isinstance(self.home, Section):
            writer.origin = Origin(span.shifted(-writer.hole.start))


def _visible(
    local_scopes: list[dict[str, Symbol]], scope: Scope, inside: object, name: str
) -> Symbol | None:
    """The symbol, unless it is a global that a definition cannot see."""
    for names in reversed(local_scopes):
        if name in names:
            return names[name]
    symbol = scope.symbols.get(name)
    return None if inside and symbol and symbol.kind not in _SEEN_IN_DEFINITIONS else symbol


def with_article(noun: object) -> str:
    return f"{'an' if str(noun)[0] in 'aeio' else 'a'} {noun}"


def near_names(name: str, candidates: Iterable[str]) -> list[str]:
    """What `name` may be a misspelling of, likeliest first."""
    by_lower_case = {candidate.lower(): candidate for candidate in candidates}
    word, words = name.lower()[:_LONGEST_COMPARED], sorted(by_lower_case)
    if len(words) > _MOST_COMPARED:
        # Comparing is slow, so among many names only those next to it in the alphabet are tried.
        rank = bisect_left(words, word)
        words = words[max(0, rank - _NEIGHBORS) : rank + _NEIGHBORS]
    return [by_lower_case[near] for near in get_close_matches(word, words)]


def mentions(node: nodes.Node, names: set[str]) -> bool:
    return any(isinstance(part, nodes.Name) and part.text in names for part in descendants(node))
