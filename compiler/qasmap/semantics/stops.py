"""Stops: the places where a debugger can pause, each with the names that it sees there.

Loops are unrolled and subroutines written out as ever. A marker before each copy of a statement
keeps what that would lose: the line, the calls and loops around it, and the locals.
"""

import re
from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.base.source import Source
from qasmap.circuit import Gate, Instruction, Kind, Operation, Statement
from qasmap.circuit.classical import VOID, Constant
from qasmap.semantics.context import Context
from qasmap.semantics.symbols import Symbol
from qasmap.syntax import Section, nodes
from qasmap.syntax.splitter import after_trivia
from qasmap.syntax.tokens import COMMENT, STRING, UNCLOSED_COMMENT

STOP = Gate("stop", (), (), kind=Kind.CLASSICAL)
"""Its statement's value is a constant that holds the `Stop`."""

ASSERTION = re.compile(r"//+[ \t]*qasmap:[ \t]*assert\b([^\r\n]*)", re.IGNORECASE)

_COMMENTS = re.compile(f"{STRING}|({COMMENT}|{UNCLOSED_COMMENT})")
_NO_STATEMENT = re.compile(r"\}|else\b")
_DO_NOTHING = (
    *(nodes.Version, nodes.Include, nodes.Block, nodes.Annotated, nodes.Alias, nodes.Extern),
    *(nodes.QubitDeclaration, nodes.GateDefinition, nodes.Subroutine, nodes.Ancilla),
    *(nodes.Defcal, nodes.CalibrationGrammar),
)


@dataclass(frozen=True, eq=False)
class Stop:
    home: Section | Source
    span: Span
    """Of the statement or the assertion, from the start of `home`."""
    local_names: Mapping[str, Symbol]
    global_count: int
    """How many global names have been declared."""
    definition: str = ""
    """The gate or the subroutine whose body it is in."""
    outer: "Stop | None" = None
    """The innermost loop or subroutine call around it."""
    depth: int = 0
    """How many of those there are."""
    loop_variable: str | None = None
    """None unless it is a loop; empty for a `while`."""
    is_assertion: bool = False


class Assertion(NamedTuple):
    comment: Span
    after: int
    """The end of the code before it."""
    before: int
    """The start of the code after it."""


def assertions_in(text: str) -> Iterator[Assertion]:
    if not ASSERTION.search(text):
        return
    code_end = position = before = 0
    for found in _COMMENTS.finditer(text):
        if code := text[position : found.start() if found[1] else found.end()].rstrip():
            code_end = position + len(code)
        position = found.end()
        if found[1] and ASSERTION.match(found[1]):
            before = before if before > found.start() else after_trivia(text, position)
            yield Assertion(Span(*found.span()), code_end, before)


def marker_of(stop: Stop) -> Instruction:
    return Instruction(STOP, statement=Statement("", value=Constant(stop, VOID)))


def stop_of(marker: Instruction) -> Stop:
    assert marker.statement and isinstance(marker.statement.value, Constant)
    stop: Stop = marker.statement.value.value
    return stop


@dataclass
class StopRecorder:
    """Writes the markers. A gate's body can hold none, so its stops are listed apart."""

    gate_stops: dict[Gate, list[tuple[int, Stop]]] = field(default_factory=dict)
    """Each with the number of the body's operation that it comes before."""
    _open: list[Stop] = field(default_factory=list)
    _in_gate: list[tuple[int, Stop]] = field(default_factory=list)
    _body: list[Operation] = field(default_factory=list)
    _anchors: dict[object, Mapping[tuple[str, int], list[Span]]] = field(default_factory=dict)

    @contextmanager
    def statement(self, context: Context, node: nodes.Statement) -> Iterator[None]:
        if context.is_dry:
            yield
            return
        span, anchors = node.span.shifted(context.base), self._anchors_in(context.home)
        if not (self._open and self._is_part(context, node, "start")):
            for comment in anchors.get(("before", span.start), ()):
                self._record(context, self._stop(context, comment, None))
        stop = self._stop(context, span, node)
        if _does_something(node):
            self._record(context, stop)
        self._open.append(stop)
        try:
            yield
        finally:
            self._open.pop()
        if not context.jumps.leaving and not (self._open and self._is_part(context, node, "end")):
            for comment in anchors.get(("after", span.end), ()):
                self._record(context, self._stop(context, comment, None))
        if isinstance(node, nodes.GateDefinition):
            self._finish_gate(context.scope.gate(node.name.text))

    def _is_part(self, context: Context, node: nodes.Statement, edge: str) -> bool:
        """Whether it shares this edge with the statement that holds it, as a bare body does."""
        holder, span = self._open[-1], node.span.shifted(context.base)
        return holder.home is context.home and getattr(holder.span, edge) == getattr(span, edge)

    def _stop(self, context: Context, span: Span, node: nodes.Statement | None) -> Stop:
        inside, outer = context.inside, None
        definition = inside.name.text if isinstance(inside, nodes.GateDefinition) else ""
        definition = inside.name if isinstance(inside, Symbol) else definition
        if self._open:
            holder = self._open[-1]
            is_call = isinstance(inside, Symbol) and not _holds(holder, context.home, span)
            outer = holder if is_call or holder.loop_variable is not None else holder.outer
        loop_variable = node.name.text if isinstance(node, nodes.For) else None
        return Stop(
            context.home,
            span,
            dict(ChainMap(*reversed(context.local_scopes))),
            len(context.scope.symbols),
            definition,
            outer,
            outer.depth + 1 if outer else 0,
            "" if isinstance(node, nodes.While) else loop_variable,
            is_assertion=node is None,
        )

    def _record(self, context: Context, stop: Stop) -> None:
        operations = context.writer.operations
        if not isinstance(context.inside, nodes.GateDefinition):
            context.writer.add(marker_of(stop))
            return
        context.writer.budget.spend(1)
        self._in_gate.append((len(operations), stop))
        self._body = operations

    def _finish_gate(self, symbol: Symbol | None) -> None:
        if symbol and symbol.gate and self._in_gate:
            # The body leaves out global phases, which have no qubits.
            numbers = [0, *accumulate(bool(each.qubits) for each in self._body)]
            if numbers[-1] == len(symbol.gate.body or ()):
                self.gate_stops[symbol.gate] = [(numbers[n], stop) for n, stop in self._in_gate]
        self._in_gate = []

    def _anchors_in(self, home: Section | Source) -> Mapping[tuple[str, int], list[Span]]:
        """An assertion goes before the next statement of its block, or else after the last."""
        if (anchors := self._anchors.get(home)) is None:
            anchors = self._anchors[home] = defaultdict(list)
            for comment, after, before in assertions_in(home.text):
                is_last = before == len(home.text) and isinstance(home, Source)
                is_last = is_last or bool(_NO_STATEMENT.match(home.text, before))
                anchors[("after", after) if is_last else ("before", before)].append(comment)
        return anchors


def _holds(stop: Stop, home: Section | Source, span: Span) -> bool:
    return stop.home is home and stop.span.holds(span)


def _does_something(node: nodes.Statement) -> bool:
    if isinstance(node, nodes.Declaration):
        return node.value is not None and node.qualifier != "const"
    return not isinstance(node, _DO_NOTHING)
