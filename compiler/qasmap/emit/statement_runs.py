"""Runs: a file's sequences of quantum statements, at any depth, each with its operations.

A line in a loop or a subroutine has a copy for each pass or call. Its run stands for them all: a
qubit is an operand as it is typed, and a parameter that has a name in it is an unknown.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from qasmap.base.problems import Span
from qasmap.circuit import Gate, Instruction, Operation, Parameter, flow
from qasmap.circuit.origins import written_spans
from qasmap.circuit.parameter import Apply, Term, Variable, angle_variable
from qasmap.semantics import Analysis
from qasmap.semantics.library import CONSTANTS
from qasmap.syntax import Dialect, Parsed, nodes
from qasmap.syntax.node import descendants

_SIMPLE = (nodes.GateCall, nodes.Measurement, nodes.Reset, nodes.Barrier)


@dataclass(frozen=True, eq=False)
class StatementRun:
    operations: list[Operation]
    """Each has the span of its statement."""
    qubit_name: Callable[[int], str]
    local_names: frozenset[str] = frozenset()
    """These may hide a gate's name."""
    definition: str | None = None
    """The gate whose body it is."""
    is_copied: bool = False
    loop: Span | None = None
    """The unrolled loop whose whole body it is."""


def runs_in(source: Analysis, within: Span) -> Iterator[StatementRun]:
    """The runs of the statements that `within` touches. None has a boundary or a verbatim gate."""
    return _RunFinder(source, within).runs()


def with_dependencies(gates: Iterable[Gate]) -> set[Gate]:
    """These gates, and all that their definitions and modifiers call."""
    found: set[Gate] = set()
    pending = list(gates)
    while pending:
        if (gate := pending.pop()) not in found:
            found.add(gate)
            pending += (operation.gate for operation in gate.body or ())
            pending += [gate.modifier.base] if gate.modifier else []
    return found


class _RunFinder:
    def __init__(self, source: Analysis, within: Span) -> None:
        self._source, self._within = source, within
        self._qubit_name = cache(source.circuit.qubit_name)
        self._offset = 0
        self._local_names: frozenset[str] = frozenset()
        circuit = source.circuit
        self._written: defaultdict[int, list[Operation]] = defaultdict(list)
        starts = written_spans(circuit, source.start_of)[:, 0].tolist()
        for start, operation in zip(starts, circuit, strict=True):
            self._written[start].append(operation)
        fixed = [*flow.boundaries(circuit), *(row for each in flow.pinned(circuit) for row in each)]
        # Their ancillas are not in the text.
        fixed += circuit.where(lambda each: each.gate.is_inlined).nonzero()[0].tolist()
        for row in fixed:
            self._written.pop(starts[row], None)

    def runs(self) -> Iterator[StatementRun]:
        row: list[Operation] = []
        for span, piece in self._source.tree.pieces_in(self._within):
            statements = piece.statements if isinstance(piece, Parsed) else ()
            if all(map(self._is_simple, statements)) and span.start in self._written:
                row += self._written[span.start]
                continue
            if row:
                yield StatementRun(row, self._qubit_name)
                row = []
            self._offset = span.start
            for statement in statements:
                self._local_names = frozenset(_declared_in(statement))
                yield from self._inside(statement, is_removable=True)
        if row:
            yield StatementRun(row, self._qubit_name)

    def _is_simple(self, node: nodes.Node) -> bool:
        is_guard = isinstance(node, nodes.If) and self._source.dialect is Dialect.QASM2
        return is_guard or isinstance(node, _SIMPLE)

    def _span(self, node: nodes.Node) -> Span:
        return node.span.shifted(self._offset)

    def _is_chosen(self, span: Span) -> bool:
        return span.touches(self._within)

    def _inside(self, node: nodes.Node, is_removable: bool = False) -> Iterator[StatementRun]:
        match node:
            case nodes.GateDefinition():
                yield from self._definition(node)
            case nodes.For(body=nodes.Block() as body) if is_removable:
                yield from self._block(body, self._span(node))
            case nodes.Block():
                yield from self._block(node, None)
            case nodes.Statement() | nodes.Case():
                for child in node.children():
                    yield from self._inside(child)

    def _definition(self, node: nodes.GateDefinition) -> Iterator[StatementRun]:
        gate = self._source.symbols[node.name.text].gate
        statements = node.body.statements if node.body else ()
        if not gate or not gate.body or gate.is_inlined or gate in self._phase_bound:
            return
        if not all(isinstance(each, nodes.GateCall | nodes.Barrier) for each in statements):
            return
        spans = [
            self._span(each)
            for each in statements
            if not isinstance(each, nodes.GateCall) or each.operands
        ]
        operations = [
            Operation(call, qubits, span)
            for (call, qubits, _), span in zip(gate.body, spans, strict=True)
            if self._is_chosen(span)
        ]
        if operations:
            yield StatementRun(operations, gate.qubits.__getitem__, self._local_names, gate.name)

    @cached_property
    def _phase_bound(self) -> set[Gate]:
        """The gates whose global phase may show: under a control or a power, here or elsewhere."""
        source = self._source
        if source.dialect is Dialect.QASM2:
            return set()
        pieces = (piece for _, piece in source.tree.pieces_in(Span(0, len(source.text))))
        modified = {
            node.name.text
            for piece in pieces
            for statement in (piece.statements if isinstance(piece, Parsed) else ())
            for node in descendants(statement)
            if isinstance(node, nodes.GateCall)
            and any(each.keyword != "inv" for each in node.modifiers)
        }
        is_library = not source.circuit.qubit_count
        return with_dependencies(
            symbol.gate
            for name, symbol in source.symbols.items()
            if symbol.gate and (is_library or name in modified)
        )

    def _block(self, block: nodes.Block, loop: Span | None) -> Iterator[StatementRun]:
        row = _PendingRun()
        for statement in block.statements:
            span = self._span(statement)
            if not self._is_chosen(span):
                continue
            if self._add(row, statement, span):
                continue
            yield from self._finished(row, None)
            row = _PendingRun()
            if not self._add(row, statement, span):
                yield from self._inside(statement, is_removable=True)
        is_whole = row.is_copied and len(row.operations) == len(block.statements)
        yield from self._finished(row, loop if is_whole else None)

    def _finished(self, row: "_PendingRun", loop: Span | None) -> Iterator[StatementRun]:
        if row.operations:
            name = [*row.wires].__getitem__ if row.is_copied else self._qubit_name
            yield StatementRun(row.operations, name, self._local_names, None, row.is_copied, loop)

    def _add(self, row: "_PendingRun", statement: nodes.Statement, span: Span) -> bool:
        copies = self._written.get(span.start, [])
        if not copies or not isinstance(statement, _SIMPLE):
            return False
        if any(call.condition and call.condition.text for call, _, _ in copies):
            return False
        first = copies[0].instruction
        if first.origin is None:
            row.operations += copies
            return True
        if not isinstance(statement, nodes.GateCall) or statement.modifiers or first.statement:
            return False
        if not all(call.origin and call.origin.is_first for call, _, _ in copies):
            return False
        if any(angle_variable(each.value) for call, _, _ in copies for each in call.parameters):
            return False
        operands = [self._text(each) for each in statement.operands]
        columns = zip(*(each.qubits for each in copies), strict=True)
        if not row.add_operands(dict(zip(operands, columns, strict=True))):
            return False
        parameters = tuple(map(self._as_typed, statement.arguments, first.parameters))
        qubits = tuple(map([*row.wires].index, operands))
        call = Instruction(first.gate, parameters, condition=first.condition)
        row.operations.append(Operation(call, qubits, span))
        return True

    def _text(self, node: nodes.Node) -> str:
        return self._span(node).of(self._source.text)

    def _as_typed(self, node: nodes.Expression, copy: Parameter) -> Parameter:
        names = {each.text for each in descendants(node) if isinstance(each, nodes.Name)}
        if names <= CONSTANTS[self._source.dialect].keys():
            return copy
        return Parameter(self._text(node), self._unknown(node), copy.is_integer)

    def _unknown(self, node: nodes.Expression) -> Term:
        match node:
            case nodes.Group():
                return self._unknown(node.inner)
            case nodes.Unary(operator="-"):
                return Apply("negate", (self._unknown(node.operand),))
            case nodes.Binary(left=nodes.Unary(operator="-") as left, operator="*" | "/"):
                rest = Span(left.operand.span.start, node.span.end).shifted(self._offset)
                return Apply("negate", (Variable(rest.of(self._source.text)),))
        return Variable(self._text(node))


class _PendingRun:
    """A run while its statements are being collected."""

    def __init__(self) -> None:
        self.operations: list[Operation] = []
        self.wires: dict[str, Sequence[int]] = {}
        """The qubit that each operand names in each copy."""
        self._taken: set[tuple[int, int]] = set()

    @property
    def is_copied(self) -> bool:
        return bool(self.wires)

    def add_operands(self, operands: dict[str, Sequence[int]]) -> bool:
        """Add the operands, unless a new one may name the same qubit as an old one."""
        new = {text: qubits for text, qubits in operands.items() if text not in self.wires}
        places = {place for qubits in new.values() for place in enumerate(qubits)}
        if not self._taken.isdisjoint(places):
            return False
        self.wires |= new
        self._taken |= places
        return True


def _declared_in(statement: nodes.Statement) -> Iterable[str]:
    for node in descendants(statement):
        if isinstance(node, nodes.GateDefinition):
            yield from (name.text for name in (*node.parameters, *node.qubits))
        elif isinstance(node, nodes.For | nodes.Declaration | nodes.QubitDeclaration | nodes.Alias):
            yield node.name.text
