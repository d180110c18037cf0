"""What every part of the checker shares while it reads one section."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import NamedTuple, TypeVar

from qasmap.circuit import Gate, Register
from qasmap.problems import Code, Problem, ProblemError, Span
from qasmap.semantics.library import CONSTANTS, STANDARD_LIBRARY, library_symbols
from qasmap.semantics.symbols import Scope, Symbol, SymbolKind
from qasmap.source import Source
from qasmap.syntax import Dialect, Section
from qasmap.syntax.nodes import Name, Node

_Node = TypeVar("_Node", bound=Node)
_Result = TypeVar("_Result")


class Reference(NamedTuple):
    """A name in the text, where it is declared or used."""

    span: Span
    symbol: Symbol


class AlreadyReportedError(Exception):
    """The statement cannot go on, for a reason that the user has been given."""


@dataclass
class Context:
    dialect: Dialect
    scope: Scope
    home: Section | Source
    text: str = ""
    """The current statement, from whose start its nodes' spans count."""
    base: int = 0
    """Where that statement starts in `home`."""
    locals: dict[str, Symbol] = field(default_factory=dict)
    declared: list[Symbol] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)

    def attempt(self, check: Callable[[_Node], _Result], node: _Node) -> _Result | None:
        """Check `node`, and note its problem rather than stop at it."""
        try:
            return check(node)
        except ProblemError as error:
            self.problems.append(error.problem.shifted(self.base))
        except AlreadyReportedError:
            pass
        return None

    def each(self, check: Callable[[_Node], _Result], nodes: Iterable[_Node]) -> list[_Result]:
        """Check all `nodes`, so that each gets its error, before giving up on any."""
        results = [self.attempt(check, node) for node in nodes]
        passed = [result for result in results if result is not None]
        if len(passed) < len(results):
            raise AlreadyReportedError
        return passed

    def declare(
        self,
        name: Name,
        kind: SymbolKind,
        statement: Node,
        *,
        gate: Gate | None = None,
        register: Register | None = None,
    ) -> None:
        is_local = kind in (SymbolKind.GATE_PARAMETER, SymbolKind.GATE_QUBIT)
        if name.text in CONSTANTS[self.dialect]:
            raise ProblemError(name.span, Code.TYPE, f"'{name.text}' is a built-in constant")
        other = (self.locals if is_local else self.scope.symbols).get(name.text)
        if other and not other.is_extension and other.kind is not SymbolKind.BROKEN:
            origin = f" ({other.home})" if isinstance(other.home, str) else ""
            message = f"'{name.text}' is already the name of a {other.kind}{origin}"
            raise ProblemError(name.span, Code.TYPE, message)
        spans = name.span.shifted(self.base), statement.span.shifted(self.base)
        symbol = Symbol(name.text, kind, self.home, *spans, gate, register)
        self.references.append(Reference(symbol.name_span, symbol))
        if is_local:
            self.locals[name.text] = symbol
        else:
            self.add(symbol)

    def declare_broken(self, name: Name) -> None:
        if name.text not in self.scope.symbols:
            self.add(Symbol(name.text, SymbolKind.BROKEN, self.home, name.span.shifted(self.base)))

    def add(self, symbol: Symbol) -> None:
        self.scope.add(symbol)
        self.declared.append(symbol)

    def resolve(self, name: Name, kind: SymbolKind) -> Symbol:
        # A gate's parameter may be called `t`, and its body still call the gate `t`.
        symbol = None if kind is SymbolKind.GATE else self.locals.get(name.text)
        symbol = symbol or self.scope.symbols.get(name.text)
        if symbol is None:
            raise ProblemError(name.span, Code.UNDEFINED, self._undefined(name.text, kind))
        if symbol.kind is SymbolKind.BROKEN:
            raise AlreadyReportedError
        self.references.append(Reference(name.span.shifted(self.base), symbol))
        if symbol.kind is not kind:
            wanted = "qubit of this gate" if kind is SymbolKind.GATE_QUBIT else kind
            message = f"'{name.text}' is a {symbol.kind}, not a {wanted}"
            raise ProblemError(name.span, Code.TYPE, message)
        return symbol

    def _undefined(self, name: str, kind: SymbolKind) -> str:
        message = f"'{name}' is not defined"
        library = STANDARD_LIBRARY[self.dialect]
        if kind is SymbolKind.GATE and any(name == each.name for each in library_symbols(library)):
            return f'{message}; add include "{library}";'
        symbols = (*self.locals.values(), *self.scope.symbols.values())
        candidates = [symbol.name for symbol in symbols if symbol.kind is kind]
        if kind is SymbolKind.GATE_PARAMETER:
            candidates += CONSTANTS[self.dialect]
        nearest = near_names(name, candidates)
        return f"{message}; did you mean '{nearest[0]}'?" if nearest else message


def near_names(name: str, candidates: Iterable[str]) -> list[str]:
    """What `name` may be a misspelling of, likeliest first."""
    by_lower_case = {candidate.lower(): candidate for candidate in candidates}
    return [by_lower_case[near] for near in get_close_matches(name.lower(), by_lower_case)]


def unsupported(node: Node, what: str) -> ProblemError:
    return ProblemError(node.span, Code.UNSUPPORTED, f"{what} not supported yet")
