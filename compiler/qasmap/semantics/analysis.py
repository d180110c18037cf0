"""A whole file's meaning, put together from its sections' and reused across edits."""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.collector import collector_paused
from qasmap.base.limits import MAX_ERRORS, MAX_OPERATIONS
from qasmap.base.problems import NOWHERE, Code, Problem, Severity, Span
from qasmap.base.source import Source
from qasmap.circuit import PHYSICAL, Circuit, Gate, Kind, Register
from qasmap.circuit.circuit import join
from qasmap.circuit.flow import FOR, OTHER
from qasmap.semantics.ancillas import with_shared_ancillas
from qasmap.semantics.budget import TOO_MANY_OPERATIONS, Budget
from qasmap.semantics.context import NameCache, Reference
from qasmap.semantics.includes import IncludeReader, Request, no_includes
from qasmap.semantics.library import braket_symbols, built_in_symbols
from qasmap.semantics.lowering import Lowered, Lowering
from qasmap.semantics.memory import Memory
from qasmap.semantics.notices import Notice
from qasmap.semantics.plain import names_in_plain_call
from qasmap.semantics.review import review
from qasmap.semantics.stops import StopRecorder
from qasmap.semantics.symbols import Scope, Symbol, SymbolKind
from qasmap.syntax import Dialect, Section, Tree, parse
from qasmap.syntax.braket import is_braket
from qasmap.syntax.dialect import dialect_of
from qasmap.syntax.reader import TOO_MANY_ERRORS


class _Part(NamedTuple):
    lowered: Lowered
    offset: int
    after: Lowered | None
    """The last section before it that declared something, which stands for the whole scope."""


@dataclass(frozen=True, eq=False)
class Preamble:
    """What an included file gets from the file that includes it."""

    dialect: Dialect
    scope: Scope

    def new_scope(self) -> Scope:
        return replace(self.scope, symbols=dict(self.scope.symbols), known=dict(self.scope.known))


@dataclass(frozen=True, eq=False)
class Analysis:
    """A file's tree, names, problems and circuit. The circuit lacks statements with an error."""

    tree: Tree
    symbols: Mapping[str, Symbol]
    """The global names at the end of the file."""
    problems: list[Problem]
    _parts: Mapping[Section, _Part]
    preamble: Preamble | None = None

    @property
    def text(self) -> str:
        return self.tree.text

    @property
    def dialect(self) -> Dialect:
        return self.tree.dialect

    @property
    def errors(self) -> list[Problem]:
        """What stands in the way of mapping: true errors, and valid code that cannot be mapped."""
        return [
            problem
            for problem in self.problems
            if problem.severity is Severity.ERROR or problem.code is Code.UNSUPPORTED
        ]

    @cached_property
    def circuit(self) -> Circuit:
        parts = [part for part in self._parts.values() if part.lowered.cost.operations]
        circuit = join([part.lowered.circuit for part in parts], [part.offset for part in parts])
        qubit_registers = self._registers(SymbolKind.QUBITS)
        if (first_use := _first_physical_use(self._parts)) and len(circuit.qubits):
            size = int(circuit.qubits.max()) + 1
            qubit_registers = (Register(PHYSICAL, 0, size, Span(first_use.start, first_use.start)),)
            circuit = _fill_bare_barriers(circuit)
        bit_registers = self._registers(SymbolKind.BITS)
        circuit = replace(circuit, qubit_registers=qubit_registers, bit_registers=bit_registers)
        return with_shared_ancillas(circuit, self.symbols)

    @property
    def defined_gates(self) -> list[Gate]:
        """The gates that the file and its own includes define, each after those that it calls."""
        own = (each for part in self._parts.values() for each in part.lowered.findings.declared)
        gates = (each.gate for each in own if not isinstance(each.home, str))
        return [gate for gate in gates if gate and gate.body is not None]

    @property
    def included(self) -> list[Source]:
        """The files that it reads, other than the standard libraries."""
        answers = (each for part in self._parts.values() for each in part.lowered.includes.values())
        return [answer for answer in answers if isinstance(answer, Source)]

    @property
    def remnants(self) -> dict[Span, str]:
        """Statements that mapping removes or expands, each with the text left in its place."""
        return {
            span.shifted(part.offset): text
            for part in self._parts.values()
            for span, text in part.lowered.remnants.items()
        }

    @property
    def notices(self) -> list[Notice]:
        return [
            notice.shifted(self.start_of(home))
            for part in self._parts.values()
            for (home, _, _), notice in part.lowered.findings.notices.items()
            if isinstance(home, Section)
        ]

    def for_running(self) -> "Analysis":
        """The same file, without the calls and global phases that mapping keeps as mere text."""
        has_routines = any(each.routine for each in self.symbols.values())
        if not has_routines and not self.circuit.where(lambda each: each.gate is OTHER).any():
            return self
        return analyze(self.text, self.read_again, is_for_running=True)

    def for_drawing(self, previous: "Analysis | None" = None) -> "Analysis":
        """The same file, with a `GROUP` round each loop and call. `previous` is one like it."""
        return analyze(
            self.text, self.read_again, previous, is_for_drawing=True, preamble=self.preamble
        )

    @cached_property
    def unrolled(self) -> "Analysis":
        """The same file, with every loop over known values written out in its circuit."""
        if not self.circuit.where(lambda each: each.gate is FOR).any():
            return self
        return analyze(self.text, self.read_again, unrolls_loops=True)

    def read_again(self, path: str, including: str | None) -> Source:
        """An `IncludeReader` that gives each included file as this analysis saw it."""
        answers = ChainMap(*(part.lowered.includes for part in self._parts.values()))
        answer = answers.get(Request(path, including))
        return answer if isinstance(answer, Source) else no_includes(path, including)

    def offset_of(self, symbol: Symbol) -> int | None:
        """What to add to the symbol's spans; None if it is not declared in this file."""
        return self.start_of(symbol.home) if isinstance(symbol.home, Section) else None

    def start_of(self, section: object) -> int:
        assert isinstance(section, Section)
        part = self._parts.get(section)
        return part.offset if part else self.tree.inner_offsets[section]

    def declared_by(self, symbol: Symbol) -> Span:
        """The statement of this file that declares a global symbol, or includes it.

        For one that the file gets from its includer, the empty span at the start.
        """
        if self.preamble and self.preamble.scope.symbols.get(symbol.name) is symbol:
            return NOWHERE
        section = next(
            each for each, part in self._parts.items() if symbol in part.lowered.findings.declared
        )
        return Span(section.starts[0], section.ends[-1]).shifted(self._parts[section].offset)

    def references_in(self, span: Span) -> Iterator[Reference]:
        """The resolved names that `span` touches, declarations included, section by section."""
        for number in self.tree.sections_in(span):
            section = self.tree.sections[number]
            if part := self._parts.get(section):
                found = dict(self._plain_references(section))
                found.update(part.lowered.findings.all_references())
                for place, symbol in sorted(found.items(), key=lambda item: item[0]):
                    if (
                        span.start <= place.end + part.offset
                        and place.start + part.offset <= span.end
                    ):
                        yield Reference(place.shifted(part.offset), symbol)

    def _plain_references(self, section: Section) -> Iterator[Reference]:
        offset = self._parts[section].offset
        for piece, start, end in zip(section.pieces, section.starts, section.ends, strict=True):
            if isinstance(piece, tuple):
                for span, name in names_in_plain_call(section.text, start, end):
                    symbol = self.symbols.get(name)
                    if symbol and (self.offset_of(symbol) or 0) <= offset:
                        yield Reference(span, symbol)

    def _registers(self, kind: SymbolKind) -> tuple[Register, ...]:
        earlier = self.preamble.scope.symbols.values() if self.preamble else ()
        return tuple(
            symbol.register._replace(span=NOWHERE)
            for symbol in earlier
            if symbol.register and symbol.kind is kind
        ) + tuple(
            symbol.register._replace(span=symbol.register.span.shifted(part.offset))
            for part in self._parts.values()
            for symbol in part.lowered.findings.declared
            if symbol.register and symbol.kind is kind
        )


@collector_paused()
def analyze(
    text: str,
    read: IncludeReader = no_includes,
    previous: Analysis | None = None,
    *,
    is_for_running: bool = False,
    unrolls_loops: bool = False,
    is_for_drawing: bool = False,
    preamble: Preamble | None = None,
    recorder: StopRecorder | None = None,
) -> Analysis:
    """Check any text, however broken. With `previous`, only what an edit changed is redone."""
    tree = parse(text, previous.tree if previous else None, preamble.dialect if preamble else None)
    previous = previous if previous and previous.preamble is preamble else None
    known = previous._parts if previous and previous.tree.is_braket == tree.is_braket else {}
    scope = preamble.new_scope() if preamble else _built_in_scope(tree.dialect, tree.is_braket)
    scope.is_for_running, scope.is_for_drawing = is_for_running, is_for_drawing
    scope.recorder, scope.unrolls_loops = recorder, unrolls_loops
    cache = NameCache()
    parts: dict[Section, _Part] = {}
    problems: list[Problem] = []
    after, budget, memory = None, Budget(), Memory()
    for section, (lowered, _, _) in known.items():
        if lowered.memory and section not in tree.sections:
            memory.offer(lowered.memory)
    for section, offset in zip(tree.sections, tree.offsets, strict=True):
        part = known.get(section)
        if part and _still_holds(part, offset, after, read) and budget.take(part.lowered.cost):
            lowered = part.lowered
            for symbol in lowered.findings.declared:
                scope.add(symbol)
            scope.known.update(lowered.findings.learned)
        else:
            memory.offer(part.lowered.memory if part else [])
            lowering = Lowering(section, scope, tree.dialect, read, budget, memory)
            lowered = lowering.run(cache, is_first=offset == 0)
        if lowered.excess or len(problems) > MAX_ERRORS:
            start = (section.starts or [0])[0]
            too_many = Problem(Span(start, start + 1), Code.UNSUPPORTED, TOO_MANY_ERRORS)
            last = [*lowered.findings.problems, lowered.excess] if lowered.excess else [too_many]
            problems += (each.shifted(offset) for each in last)
            for symbol in lowered.findings.declared:
                scope.symbols.pop(symbol.name, None)
            break
        parts[section] = _Part(lowered, offset, after)
        if section.problems or lowered.findings.problems:
            problems += (
                each.shifted(offset) for each in (*section.problems, *lowered.findings.problems)
            )
        for home, problem in lowered.findings.remote_problems:
            problems.append(problem.shifted(parts[home].offset))
        if lowered.findings.declared or lowered.findings.learned:
            after, cache = lowered, NameCache()
    analysis = Analysis(tree, scope.symbols, problems, parts, preamble)
    if first_use := _first_physical_use(parts):
        problems += _physical_problems(analysis, first_use, scope)
    problems[:] = sorted(dict.fromkeys(review(analysis)), key=lambda each: each.span)
    return analysis


def preamble_at(
    source: Source, offset: int, read: IncludeReader, outer: Preamble | None = None
) -> Preamble:
    """The preamble of the include at `offset`. `outer` is that of `source`, if it has one."""
    if outer is None:
        dialect = dialect_of(source.text)
        has_brakets_gates = dialect is Dialect.QASM3 and is_braket(source.text)
        outer = Preamble(dialect, _built_in_scope(dialect, has_brakets_gates))
    scope = outer.new_scope()
    for part in analyze(source.text[:offset], read, preamble=outer)._parts.values():
        for symbol in part.lowered.findings.declared:
            is_own = isinstance(symbol.home, Section)
            scope.add(_move_home(source, symbol, part.offset) if is_own else symbol)
        scope.known.update(part.lowered.findings.learned)
    return Preamble(outer.dialect, scope)


def _move_home(source: Source, symbol: Symbol, offset: int) -> Symbol:
    """The symbol of a section at `offset`, with spans that count from the start of `source`."""
    name_span, span = symbol.name_span.shifted(offset), symbol.span.shifted(offset)
    routine = symbol.routine and symbol.routine._replace(base=symbol.routine.base + offset)
    return replace(symbol, home=source, name_span=name_span, span=span, routine=routine)


def _built_in_scope(dialect: Dialect, has_brakets_gates: bool) -> Scope:
    built_in = braket_symbols() if has_brakets_gates else built_in_symbols(dialect)
    return Scope({symbol.name: symbol for symbol in built_in})


def _physical_problems(analysis: Analysis, first_use: Span, scope: Scope) -> Iterator[Problem]:
    if scope.qubit_count:
        message = "this cannot be mapped: the file both declares qubits and names them with '$'"
        yield Problem(first_use, Code.UNSUPPORTED, message, Severity.WARNING)
    if (circuit := analysis.circuit).qubits.size and (bare := _bare_barriers(circuit)).size:
        yield Problem(circuit[bare[-1]].span, Code.UNSUPPORTED, TOO_MANY_OPERATIONS)


def _bare_barriers(circuit: Circuit) -> NDArray[np.intp]:
    rows = np.flatnonzero(circuit.widths == 0)
    calls = (circuit.instructions[code] for code in circuit.codes[rows].tolist())
    kinds = Kind.BARRIER, Kind.DIRECTIVE
    return rows[np.fromiter((call.gate.kind in kinds for call in calls), np.bool_)]


def _fill_bare_barriers(circuit: Circuit) -> Circuit:
    """Put each `barrier;` on all the `$` qubits, which only the whole file can name.

    If that would make the circuit too large, they stay bare.
    """
    bare = set(_bare_barriers(circuit).tolist())
    used = tuple(np.unique(circuit.qubits).tolist()) if bare else ()
    if not bare or len(bare) * len(used) // 2 > MAX_OPERATIONS:
        return circuit
    return Circuit.of(
        operation._replace(qubits=used) if row in bare else operation
        for row, operation in enumerate(circuit)
    )


def _still_holds(part: _Part, offset: int, after: Lowered | None, read: IncludeReader) -> bool:
    includes = part.lowered.includes
    return (
        part.after is after
        and (part.offset == 0) == (offset == 0)
        and (not includes or all(each.answer(read) == includes[each] for each in includes))
    )


def _first_physical_use(parts: Mapping[Section, _Part]) -> Span | None:
    for lowered, offset, _ in parts.values():
        if lowered.physical:
            return lowered.physical.shifted(offset)
    return None
