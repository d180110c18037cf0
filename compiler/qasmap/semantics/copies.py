"""What copying will cost, told in advance, so that a file past a limit is refused early."""

from collections.abc import Iterator

from qasmap.semantics.context import Context, descendants
from qasmap.semantics.symbols import Routine
from qasmap.semantics.variables import assigned_names
from qasmap.syntax import nodes

_CHARACTERS_PER_COPY = 50


def copies_in(statement: nodes.Statement) -> int:
    """What one copy of it counts for, apart from the statements that it holds or calls."""
    return 1 + (statement.span.end - statement.span.start) // _CHARACTERS_PER_COPY


def least_copies(context: Context, definition: nodes.Subroutine) -> int:
    """What every call copies, whatever its arguments."""
    total = 0
    for statement in definition.body.statements:
        parts = descendants(statement)
        total += copies_in(statement)
        if not any(isinstance(part, nodes.Statement) for part in parts[1:]):
            total += sum(routine.least_copies for routine in _inlined_by(context, parts))
        if any(isinstance(part, nodes.Return) for part in parts):
            break
    return total


def is_steady(context: Context, loop: nodes.For) -> bool:
    """Every trip costs the same: nothing that changes has a say in a branch or a range."""
    pending: list[tuple[nodes.Statement, set[str]]] = [(loop.body, {loop.name.text})]
    seen: set[nodes.Subroutine | None] = set()
    while pending:
        code, changing = pending.pop()
        parts = descendants(code)
        declaring = nodes.For | nodes.Declaration | nodes.Alias
        changing |= {part.name.text for part in parts if isinstance(part, declaring)}
        changing |= assigned_names(context, code)
        if any(mentions(choice, changing) for choice in filter(None, map(_choice_in, parts))):
            return False
        called = {routine.definition for routine in _inlined_by(context, parts)} - seen
        pending += ((definition, set()) for definition in called if definition)
        seen |= called
    return True


def mentions(node: nodes.Node, names: set[str]) -> bool:
    return any(isinstance(part, nodes.Name) and part.text in names for part in descendants(node))


def _choice_in(node: nodes.Node) -> nodes.Expression | None:
    match node:
        case nodes.If(condition=choice) | nodes.Switch(subject=choice) | nodes.For(values=choice):
            return choice
        case nodes.Range():
            return node
    return None


def _inlined_by(context: Context, parts: list[nodes.Node]) -> Iterator[Routine]:
    for part in parts:
        symbol = context.scope.symbols.get(part.name.text) if isinstance(part, nodes.Call) else None
        if symbol and symbol.routine and symbol.routine.is_inlined:
            yield symbol.routine
