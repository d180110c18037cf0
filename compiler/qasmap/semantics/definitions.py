"""Definitions of gates, subroutines, externs and calibrations."""

from dataclasses import replace
from itertools import count

from qasmap.base.limits import MAX_NESTING, MAX_QUBITS
from qasmap.base.problems import NOWHERE, Code, ProblemError
from qasmap.circuit import Gate, Kind
from qasmap.circuit.classical import FLOAT, VOID, Load, Type
from qasmap.circuit.decomposition import is_global_phase, total_phase
from qasmap.semantics.ancillas import Pool
from qasmap.semantics.context import Context
from qasmap.semantics.control import run_all
from qasmap.semantics.copies import least_copies
from qasmap.semantics.digest import digest
from qasmap.semantics.effects import has_effects
from qasmap.semantics.expressions import size, type_of
from qasmap.semantics.jumps import Jumps
from qasmap.semantics.nonstandard import intended_gate
from qasmap.semantics.parameters import FORMAL
from qasmap.semantics.symbols import Qubits, Routine, SymbolKind
from qasmap.semantics.variables import new_variable
from qasmap.semantics.writer import Writer
from qasmap.syntax import nodes
from qasmap.syntax.tokens import TokenKind


def gate_definition(context: Context, definition: nodes.GateDefinition) -> None:
    writer = Writer(context.writer.budget, is_expanding=True)
    pool = Pool(len(definition.qubits), first=len(definition.qubits))
    inner = context.body_of(definition, writer=writer, jumps=Jumps(), pool=pool)
    for name in definition.parameters:
        formal = Load(name.text, FLOAT, key=FORMAL)
        inner.declare(name, SymbolKind.GATE_PARAMETER, name, value=formal, is_read_only=True)
    for number, name in enumerate(definition.qubits):
        inner.declare(name, SymbolKind.GATE_QUBIT, name, qubits=Qubits((number,), is_array=False))
    if definition.body:
        run_all(inner, definition.body)

    body, phases = [], []
    for operation in writer.operations:
        if operation.gate.kind not in (Kind.UNITARY, Kind.BARRIER):
            message = "a gate's body can hold only gate calls, and loops over known ranges"
            raise ProblemError(definition.name.span, Code.UNSUPPORTED, message)
        if is_global_phase(operation):
            phases.append(operation)
        elif len(definition.qubits) > 2 or context.scope.is_for_drawing:
            body.append(operation)
        else:
            # Mapping keeps such a gate whole, so its lines have no cost of their own.
            body.append(operation.instruction._replace(origin=None).on(*operation.qubits))
    gate = Gate(
        definition.name.text,
        tuple(name.text for name in definition.parameters),
        (*(name.text for name in definition.qubits), *pool.names),
        tuple(body) if definition.body else None,
        phase=total_phase(phases),
        phase_calls=tuple(phases),
        ancillas=tuple(pool.ancillas),
        is_inlined=any(isinstance(each, nodes.Ancilla | nodes.Logic) for each in digest(definition))
        or any(operation.gate.is_inlined for operation in body),
    )
    gate = intended_gate(context, definition, gate)
    if gate.is_inlined:
        context.writer.remnants[context.writer.hole] = ""
    if gate.nesting > MAX_NESTING:
        message = f"gate definitions nest more than {MAX_NESTING} deep"
        raise ProblemError(definition.name.span, Code.UNSUPPORTED, message)
    is_pinned = any(call.statement and call.statement.is_pinned for call, _, _ in body)
    context.declare(definition.name, SymbolKind.GATE, definition, gate=gate, is_pinned=is_pinned)


def subroutine(context: Context, definition: nodes.Subroutine) -> None:
    """Check the body once, on stand-in qubits. Each call checks it again, with its own."""
    stand_ins = count(MAX_QUBITS)

    def formal(parameter: nodes.Declaration | nodes.QubitDeclaration) -> Type | Qubits:
        if isinstance(parameter, nodes.Declaration):
            return type_of(context, parameter.type)
        members = size(context, parameter.size, least=0, most=MAX_QUBITS) if parameter.size else 1
        context.writer.budget.spend(members=members)
        return Qubits([next(stand_ins) for _ in range(members)], parameter.size is not None)

    formals = tuple(context.each(formal, definition.parameters))
    result = type_of(context, definition.result) if definition.result else VOID
    is_quantum = any(isinstance(each, Qubits) for each in formals) or any(
        _depends_on_layout(context, node) for node in digest(definition.body)
    )
    is_inlined = is_quantum or context.scope.is_for_running
    copies = least_copies(context, definition)
    # A subroutine may call itself, so it is declared before these two are filled.
    writer, variables = Writer(context.writer.budget, hole=NOWHERE, is_expanding=True), list[Load]()
    routine = Routine(
        formals,
        result,
        definition,
        context.text,
        context.base,
        is_inlined,
        copies,
        has_effects(context, definition),
        variables,
        writer.operations,
    )
    symbol = context.declare(definition.name, SymbolKind.SUBROUTINE, definition, routine=routine)

    inner = context.body_of(symbol, writer=writer, jumps=Jumps(), is_dry=True)
    for parameter, each in zip(definition.parameters, formals, strict=True):
        if isinstance(each, Qubits):
            inner.declare(parameter.name, SymbolKind.QUBITS, parameter, qubits=each)
        else:
            assert isinstance(parameter, nodes.Declaration)
            variables.append(new_variable(inner, parameter.name.text, each))
            inner.declare(
                parameter.name,
                SymbolKind.VARIABLE,
                parameter,
                value=variables[-1],
                type=each,
                is_read_only=getattr(parameter.type, "access", "") == "readonly",
            )
    known_problems = len(context.findings.problems)
    run_all(inner, definition.body)
    if len(context.findings.problems) > known_problems:
        # Inlining it would only repeat its errors at every call.
        context.add(replace(symbol, routine=routine._replace(is_inlined=False)))


def extern(context: Context, definition: nodes.Extern) -> None:
    formals = tuple(type_of(context, each) for each in definition.parameters)
    result = type_of(context, definition.result) if definition.result else VOID
    context.declare(
        definition.name, SymbolKind.EXTERN, definition, routine=Routine(formals, result)
    )


def defcal(context: Context, definition: nodes.Defcal) -> None:
    """Check a calibration. That of a gate with no definition declares it, as an opaque gate."""
    name = definition.name
    if context.local_scopes:
        raise ProblemError(name.span, Code.SYNTAX, "a 'defcal' can stand only at the top level")
    known = context.scope.symbols.get(name.text)
    is_pinned = all(isinstance(qubit, nodes.Literal) for qubit in definition.qubits)
    if known and known.is_pinned and not is_pinned:
        context.add(replace(known, is_pinned=False))
    elif known:
        context.resolve(name, SymbolKind.GATE, lambda each: each.gate)
    elif name.text not in ("measure", "reset", "delay"):
        parameters = tuple(f"p{number}" for number in range(len(definition.arguments)))
        gate = Gate(name.text, parameters, tuple(f"q{n}" for n in range(len(definition.qubits))))
        fields = {"gate": gate, "is_extension": True, "is_pinned": is_pinned}
        context.declare(name, SymbolKind.GATE, definition, **fields)


def _depends_on_layout(context: Context, node: nodes.Node) -> bool:
    """Whether it names a physical qubit, or ends the program, which needs the final layout."""
    if isinstance(node, nodes.Jump):
        return node.keyword == "end"
    if isinstance(node, nodes.Call) and (symbol := context.lookup(node.name.text)):
        return bool(symbol.routine and symbol.routine.is_inlined)
    return isinstance(node, nodes.Literal) and node.kind is TokenKind.PHYSICAL
