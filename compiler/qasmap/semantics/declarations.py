"""Declarations of qubits, variables, constants and aliases."""

import math
from dataclasses import replace
from functools import partial
from itertools import chain

from qasmap.base.limits import MAX_BITS, MAX_QUBITS
from qasmap.base.problems import Code, ProblemError, Span
from qasmap.circuit import Register
from qasmap.circuit.classical import INT, Compute, Constant, Expression, Load, Type, zero
from qasmap.circuit.flow import OTHER, STORE
from qasmap.semantics.context import Context
from qasmap.semantics.expressions import require_small, size, type_of, value_as, value_of
from qasmap.semantics.inlining import acts_on_qubits
from qasmap.semantics.operands import names_qubits, qubits_of
from qasmap.semantics.operators import fold
from qasmap.semantics.quantum import circuit_bits, measure_into
from qasmap.semantics.symbols import Qubits, SymbolKind
from qasmap.semantics.variables import local_name, new_variable, store
from qasmap.syntax import nodes

_INDEXES = Type("int", shape=(None,))


def qubit_declaration(context: Context, statement: nodes.QubitDeclaration) -> None:
    count = size(context, statement.size, least=0, most=math.inf) if statement.size else None
    register = _register(context, statement, count, context.scope.qubit_count, MAX_QUBITS, "qubits")
    qubits = Qubits(register.members, register.is_array)
    context.declare(statement.name, SymbolKind.QUBITS, statement, register=register, qubits=qubits)


def declaration(context: Context, statement: nodes.Declaration) -> None:
    of = type_of(context, statement.type)
    if statement.qualifier == "const":
        _constant(context, statement, of)
    elif statement.value and acts_on_qubits(context, statement.value):
        _declaration_then_quantum_value(context, statement, statement.value, of)
    else:
        initial = statement.value and context.attempt(
            partial(value_as, context, of), statement.value
        )
        variable = _variable(context, statement, of)
        value = initial if isinstance(initial, Constant | Load | Compute) else None
        store(context, variable, value)
        if value or context.local_scopes:
            text = context.render(statement.span)
            context.writer.mark(STORE, text, variable, value or Constant(zero(of), of))


def alias(context: Context, statement: nodes.Alias) -> None:
    if names_qubits(context, statement.parts[0]):
        parts = context.each(partial(qubits_of, context), statement.parts)
        context.writer.budget.spend(members=sum(len(part.members) for part in parts))
        members = tuple(chain.from_iterable(part.members for part in parts))
        if len(set(members)) < len(members):
            raise ProblemError(statement.span, Code.TYPE, "an alias cannot hold a qubit twice")
        qubits = Qubits(members, is_array=len(parts) > 1 or parts[0].is_array)
        context.declare(statement.name, SymbolKind.QUBITS, statement, qubits=qubits)
        if not context.writer.is_expanding:
            context.writer.remnants[context.writer.hole] = ""
        return
    values = context.each(partial(value_of, context), statement.parts)
    # An alias picks its parts once, where it is declared.
    snapshot, indexes = new_variable(context, statement.name.text, _INDEXES), list[Expression]()
    value = _with_fixed_indexes(_join(values, statement), snapshot, indexes)
    substitute = _local_substitute(context, statement.name)
    bits = [circuit_bits(each, statement) for each in values]
    if all(bits):
        context.writer.budget.spend(members=value.type.size or 1)
        members = tuple(chain(*filter(None, bits)))
        if len(set(members)) < len(members):
            raise ProblemError(statement.span, Code.TYPE, "an alias cannot hold a bit twice")
        value = Load(substitute or statement.name.text, value.type, members)
    fields = {"value": value, "type": value.type, "substitute": substitute}
    context.declare(statement.name, SymbolKind.VARIABLE, statement, **fields)
    text = context.render(statement.span)
    if indexes:
        snapshot_value = Compute("tuple", tuple(indexes), _INDEXES)
        store(context, snapshot, snapshot_value)
        context.writer.mark(STORE, text, snapshot, snapshot_value)
    elif context.local_scopes:
        context.writer.mark(OTHER, text)


def _with_fixed_indexes(
    value: Expression, snapshot: Load, indexes: list[Expression], is_index: bool = False
) -> Expression:
    """`value`, with each run-time index moved to `indexes` and read from `snapshot` instead."""
    if is_index and not value.type.shape and not isinstance(value, Constant):
        indexes.append(value)
        return Compute("index", (snapshot, Constant(len(indexes) - 1, INT)), INT)
    if not isinstance(value, Compute):
        return value
    operands = tuple(
        _with_fixed_indexes(
            each, snapshot, indexes, is_index or (value.operator == "index" and n > 0)
        )
        for n, each in enumerate(value.operands)
    )
    return replace(value, operands=operands)


def _is_known_before_the_run(value: Expression) -> bool:
    if isinstance(value, Compute):
        is_call = value.operator.startswith("call")
        return value.operator == "unknown sizeof" or (
            not is_call and all(map(_is_known_before_the_run, value.operands))
        )
    return isinstance(value, Constant)


def _constant(context: Context, statement: nodes.Declaration, of: Type) -> None:
    assert statement.value is not None
    value = value_as(context, of, statement.value)
    if not _is_known_before_the_run(value):
        message = "a constant's value must be known before the run"
        raise ProblemError(statement.value.span, Code.TYPE, message)
    substitute = _local_substitute(context, statement.name)
    fields = {"value": value, "type": of, "substitute": substitute, "is_read_only": True}
    context.declare(statement.name, SymbolKind.CONSTANT, statement, **fields)
    if context.local_scopes and not isinstance(context.inside, nodes.GateDefinition):
        context.writer.mark(OTHER, context.render(statement.span))


def _declaration_then_quantum_value(
    context: Context, statement: nodes.Declaration, initial: nodes.Expression, of: Type
) -> None:
    """`bit b = measure q;` becomes `bit b;` and then the operations that give it its value."""
    writer, name = context.writer, statement.name
    variable = _variable(context, statement, of)
    text = context.render(Span(statement.span.start, name.span.end)) + ";"
    if context.local_scopes:
        writer.mark(STORE, text, variable, Constant(zero(of), of))
    else:
        writer.remnants[writer.hole] = text
    if isinstance(initial, nodes.Measure) and of.kind == "bit":
        qubits = qubits_of(context, initial.operand).members
        measure_into(context, qubits, variable, variable.name, statement)
        return
    with writer.scope():
        value = value_as(context, of, initial)
        store(context, variable, value)
        writer.mark(STORE, f"{variable.name} = {context.render(initial.span)};", variable, value)


def _variable(context: Context, statement: nodes.Declaration, of: Type) -> Load:
    name, register = statement.name, None
    if (
        of.kind == "bit"
        and not of.shape
        and not context.local_scopes
        and statement.qualifier != "input"
    ):
        register = _register(context, statement, of.size, context.scope.bit_count, MAX_BITS, "bits")
    substitute = _local_substitute(context, name)
    variable = new_variable(
        context, substitute or name.text, of, register.members if register else range(0)
    )
    kind = SymbolKind.BITS if register else SymbolKind.VARIABLE
    fields = {"register": register, "value": variable, "type": of, "substitute": substitute}
    context.declare(name, kind, statement, is_input=statement.qualifier == "input", **fields)
    return variable


def _local_substitute(context: Context, name: nodes.Name) -> str | None:
    context.writer.has_locals |= bool(context.local_scopes)
    substitute = local_name(context, name)
    return substitute if context.call_depth or substitute != name.text else None


def _register(
    context: Context,
    statement: nodes.QubitDeclaration | nodes.Declaration,
    count: int | None,
    start: int,
    limit: int,
    noun: str,
) -> Register:
    members = 1 if count is None else count
    if start + members > limit:
        raise ProblemError(statement.span, Code.TOO_WIDE, f"qasmap takes at most {limit:,} {noun}")
    return Register(statement.name.text, start, members, context.writer.hole, count is not None)


def _join(values: list[Expression], statement: nodes.Alias) -> Expression:
    types = [value.type for value in values]
    if len(values) == 1:
        return values[0]
    if all(each.kind == "bit" and not each.shape for each in types):
        joined = Type("bit", sum(1 if each.size is None else each.size for each in types))
    elif (
        all(each.shape for each in types)
        and len({(*each[:2], each.shape[1:]) for each in types}) == 1
    ):
        lengths = [each.shape[0] for each in types]
        length = None if None in lengths else sum(filter(None, lengths))
        joined = types[0]._replace(shape=(length, *types[0].shape[1:]))
    else:
        message = f"cannot join {' and '.join(map(str, types))}"
        raise ProblemError(statement.span, Code.TYPE, message)
    require_small(joined, statement)
    return fold("++", values, joined, statement.span)
