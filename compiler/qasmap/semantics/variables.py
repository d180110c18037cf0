"""Writing to variables, and keeping track of what they are sure to hold."""

from dataclasses import replace

from qasmap.base.problems import Code, ProblemError
from qasmap.circuit.classical import Compute, Expression, Load, Type
from qasmap.circuit.flow import STORE
from qasmap.semantics.context import Context
from qasmap.semantics.digest import base_name, digest
from qasmap.semantics.expressions import value_as, value_of
from qasmap.semantics.operators import conversion, operate
from qasmap.semantics.symbols import SymbolKind, VariableKey
from qasmap.syntax import nodes


def new_variable(context: Context, name: str, of: Type, bits: range = range(0)) -> Load:
    return Load(name, of, bits or (), context.memory.variable_key(name, context.jumps.depth))


def local_name(context: Context, name: nodes.Name) -> str:
    """What the mapped file calls a local, which must hide nothing that code written out needs."""
    hidden = context.scope.symbols.get(name.text) if context.local_scopes else None
    # A measurement through an alias is written with its register's name.
    is_needed = hidden and (hidden.routine or hidden.kind is SymbolKind.BITS)
    if not (context.call_depth or is_needed):
        return name.text
    context.taken_names.take_words_of(context.text if not context.call_depth else "")
    return context.new_name(name.text)


def assignment(context: Context, statement: nodes.Assignment) -> None:
    target = assignable(context, statement.target)
    if statement.operator == "=":
        value = value_as(context, target.type, statement.value)
    else:
        lexeme, operand = statement.operator, value_of(context, statement.value)
        operator = "pow" if lexeme == "**=" else lexeme[:-1]
        result = operate(operator, lexeme, [target, operand], statement.span)
        value = conversion(result, target.type, statement.span)
    store(context, target, value)
    context.writer.mark(STORE, context.render(statement.span), target, value)


def assignable(context: Context, node: nodes.Expression) -> Expression:
    target = value_of(
        replace(context, hoisting_limit=0) if context.hoisting_limit else context, node
    )
    symbol = context.lookup(base_name(node))
    if symbol is None or symbol.is_read_only or not isinstance(_root(target), Load):
        what = "a constant" if symbol is None or symbol.kind is SymbolKind.CONSTANT else "read-only"
        raise ProblemError(node.span, Code.TYPE, f"'{base_name(node)}' is {what}")
    return target


def store(context: Context, target: Expression, value: Expression | None) -> None:
    """Note that `target` now holds `value`, or something unknown."""
    variable = _root(target)
    if isinstance(variable, Load) and isinstance(variable.key, VariableKey) and not variable.bits:
        is_sure = variable is target and variable.key.depth == context.jumps.depth
        context.learn(variable, context.known(value) if value and is_sure else None)


def forget_assigned(context: Context, loop: nodes.Statement) -> None:
    """Forget the values of all that a loop assigns, since its body may run after itself."""
    for name in assigned_names(context, loop):
        if (symbol := context.lookup(name)) and symbol.value:
            store(context, symbol.value, None)


def assigned_names(context: Context, statement: nodes.Statement) -> set[str]:
    names = set()
    for node in digest(statement):
        if isinstance(node, nodes.Assignment | nodes.Measurement) and node.target:
            names.add(base_name(node.target))
        elif isinstance(node, nodes.Alias):
            names.update(map(base_name, node.parts))
        elif isinstance(node, nodes.Call):
            passed = (context.lookup(base_name(argument)) for argument in node.arguments)
            names.update(each.name for each in passed if each and each.type and each.type.shape)
    return names


def _root(target: Expression) -> Expression:
    while isinstance(target, Compute) and target.operator == "index":
        target = target.operands[0]
    return target
