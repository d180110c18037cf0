"""Operands → the qubits that they name."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import repeat

from qasmap.base.limits import MAX_QUBITS
from qasmap.base.problems import Code, ProblemError
from qasmap.circuit.classical import Load, walk
from qasmap.semantics.budget import TOO_MANY_QUBITS
from qasmap.semantics.context import Context
from qasmap.semantics.expressions import select, selection
from qasmap.semantics.symbols import Qubits, SymbolKind
from qasmap.syntax import nodes
from qasmap.syntax.tokens import TokenKind


def qubits_of(context: Context, node: nodes.Expression) -> Qubits:
    match node:
        case nodes.Literal(kind=TokenKind.PHYSICAL, text=text):
            if isinstance(context.inside, nodes.GateDefinition):
                raise ProblemError(node.span, Code.TYPE, "a gate can act only on its own qubits")
            if len(text) > 10 or int(text[1:]) >= MAX_QUBITS:
                raise ProblemError(node.span, Code.TOO_WIDE, TOO_MANY_QUBITS)
            context.writer.physical = context.writer.physical or context.writer.hole
            return Qubits((int(text[1:]),), is_array=False)
        case nodes.Name():
            qubits = context.resolve(node, SymbolKind.QUBITS, lambda each: each.qubits).qubits
            assert qubits is not None
            return qubits
        case nodes.Group():
            return qubits_of(context, node.inner)
        case nodes.Index():
            return _index(context, qubits_of(context, node.target), node)
    raise ProblemError(node.span, Code.TYPE, "expected qubits")


def names_qubits(context: Context, node: nodes.Expression) -> bool:
    while isinstance(node, nodes.Index | nodes.Group):
        node = node.target if isinstance(node, nodes.Index) else node.inner
    if isinstance(node, nodes.Name):
        symbol = context.lookup(node.text)
        return bool(symbol and symbol.qubits)
    return isinstance(node, nodes.Literal) and node.kind is TokenKind.PHYSICAL


def broadcast(context: Context, operands: Sequence[nodes.Expression]) -> Iterator[tuple[int, ...]]:
    """One row per member of the registers among `operands`; single qubits repeat."""
    named = context.each(partial(qubits_of, context), operands)
    size = next((len(each.members) for each in named if each.is_array), 1)
    for each, node in zip(named, operands, strict=True):
        if each.is_array and len(each.members) != size:
            message = f"this register has size {len(each.members)}, but the first has {size}"
            raise ProblemError(node.span, Code.TYPE, message)
    context.writer.budget.spend(members=size * len(named) if size > 1 else 0)
    columns = (each.members if each.is_array else repeat(each.members[0], size) for each in named)
    rows = list(zip(*columns, strict=True)) if named else [()]
    for row in rows:
        if len(set(row)) < len(row):
            again = next(k for k, qubit in enumerate(row) if qubit in row[:k])
            raise ProblemError(operands[again].span, Code.TYPE, "this qubit is given twice")
    return iter(rows)


def _index(context: Context, whole: Qubits, node: nodes.Index) -> Qubits:
    position = node.positions[-1]
    if not whole.is_array or len(node.positions) > 1:
        raise ProblemError(position.span, Code.TYPE, "a single qubit cannot be indexed")
    index = selection(context, position)
    value = context.known(index)
    if value is None:
        names = (part.name for part in walk(index) if isinstance(part, Load))
        cause = next((f"'{name}'" for name in names), "the index")
        why = f"which qubit is meant depends on {cause}, which is known only at run time"
        raise context.obstacle(position, why)
    positions = select(value, len(whole.members), position)
    if not positions:
        raise ProblemError(position.span, Code.INDEX, "this range is empty")
    if len(positions) > 1:
        context.writer.budget.spend(members=len(positions))
    members = tuple(whole.members[each] for each in positions)
    return Qubits(members, is_array=bool(index.type.shape))
