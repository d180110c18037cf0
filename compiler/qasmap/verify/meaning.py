"""What a program means: its circuit, with every name replaced by the thing that it stands for.

Constants are already values. Bits go by position, locals by the order of their declarations, and
subroutines by their bodies. Inputs, outputs and externs keep their names, which the caller sees.
"""

import hashlib
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.circuit import Circuit, Condition, Gate, Instruction, Operation, Parameter, flow
from qasmap.circuit.classical import (
    BIT,
    DURATION,
    FLOAT,
    VOID,
    Compute,
    Constant,
    Expression,
    FaultError,
    Load,
    Type,
    converted,
)
from qasmap.circuit.parameter import Apply, Term, Variable
from qasmap.semantics import Analysis, Symbol, SymbolKind
from qasmap.semantics.symbols import Routine
from qasmap.syntax import Dialect, Parsed, nodes, parse
from qasmap.syntax.tokens import COMMENT
from qasmap.verify.conditions import condition_of
from qasmap.verify.statements import identity_of, words_of
from qasmap.verify.unrolling import fingerprint
from qasmap.verify.values import DT, INPUT, OUTPUT, Call, Function

_IN_DT = re.compile(r"unknown (.*?)\s*dt")
_COMMENT = re.compile(COMMENT)


class Meaning(NamedTuple):
    circuit: Circuit
    """Row for row that of the analysis."""
    calibrations: Sequence[Hashable]
    signatures: Mapping[str, Hashable]
    """The types of its inputs and externs."""


def meaning_of(program: Analysis) -> Meaning:
    symbols = list(program.symbols.values())
    names = _Names(dict(_global_names(symbols)), {}, {})
    for symbol in symbols:
        if symbol.routine:
            names.functions[symbol.name] = _function(symbol.name, symbol.routine, names)
    resolver, circuit = _Resolver(names), program.circuit
    instructions = list(map(resolver.instruction, circuit.instructions))
    if program.dialect is Dialect.QASM2:
        instructions = [_with_text(each, circuit) for each in instructions]
    signatures = {
        each.name: each.routine[:2] if each.routine else each.type
        for each in symbols
        if each.is_input or each.kind is SymbolKind.EXTERN
    }
    calibrations = list(_calibrations(program, resolver))
    return Meaning(replace(circuit, instructions=instructions), calibrations, signatures)


class _Names(NamedTuple):
    variables: Mapping[Hashable, str]
    """The global ones, by their keys."""
    functions: dict[str, Function]
    gates: dict[Gate, Gate]


def _global_names(symbols: list[Symbol]) -> Iterator[tuple[Hashable, str]]:
    """Each global variable's key and role. All are outputs, unless the program names some."""
    declared = {
        symbol: symbol.span.of(symbol.home.text).split(maxsplit=1)[0].partition("[")[0]
        for symbol in symbols
        if isinstance(symbol.value, Load) and not isinstance(symbol.home, str)
    }
    has_outputs = OUTPUT in declared.values()
    for symbol, keyword in declared.items():
        assert isinstance(symbol.value, Load)
        if keyword != "let":
            usual = "private" if has_outputs else OUTPUT
            role = keyword if keyword in (INPUT, OUTPUT, "stretch") else usual
            yield symbol.value.key, f"{role} {symbol.name}"


def _function(name: str, routine: Routine, names: _Names) -> Function:
    types = [each for each in routine.parameters if isinstance(each, Type)]
    function = Function(name, types, routine.has_effects)
    if routine.definition and not routine.is_inlined:
        # In its own body it has no name, so that it can be given any.
        function.name, names.functions[name] = "itself", function
        resolver = _Resolver(names)
        function.variables = list(map(resolver.variable, routine.variables))
        function.body = Circuit.of(map(resolver.operation, routine.body))
        function.name = _digest(function.body, *function.variables)
    return function


@dataclass
class _Resolver:
    names: _Names

    def __post_init__(self) -> None:
        self._locals: dict[Hashable, str] = {}
        self._conditions: dict[Hashable, Condition] = {}

    def operation(self, operation: Operation) -> Operation:
        return operation._replace(instruction=self.instruction(operation.instruction))

    def instruction(self, call: Instruction) -> Instruction:
        if statement := call.statement:
            target, value = (each and self.expression(each) for each in statement[1:3])
            mentions = tuple(map(self.expression, statement.mentions))
            statement = statement._replace(target=target, value=value, mentions=mentions)
            call = call._replace(statement=statement)
        if (test := call.condition) and test.text and not isinstance(test.value, int):
            call = call._replace(condition=self._condition(test.text, test.value))
        for parameter in call.parameters:
            if type(parameter.value) is not float:
                call = call._replace(parameters=tuple(map(self._parameter, call.parameters)))
                break
        return call._replace(gate=self._gate(call.gate)) if self.names.functions else call

    def expression(self, expression: Expression) -> Expression:
        match expression:
            case Load():
                return self.variable(expression)
            case Constant(value=float(seconds)) if expression.type == DURATION:
                return Constant(float(f"{seconds:.12g}"), DURATION)
            case Constant(value=float() | complex()) if expression.type.kind != "angle":
                # Once it is written out as a literal, it has no width.
                return replace(expression, type=Type(expression.type.kind))
            case Constant():
                return expression
            case Compute("index", (Load(bits=bits), Constant(int(place)))) if bits:
                return Load("", BIT, _positions([bits[place]]))
            case Compute("unknown durationof", (Constant(block),)):
                digest = _digest(map(self.operation, block))
                return replace(expression, operands=(Constant(digest, VOID),))
        if in_dt := _IN_DT.fullmatch(expression.operator):
            return Compute("*", (Constant(float(in_dt[1]), FLOAT), DT), DURATION)
        operands = tuple(map(self.expression, expression.operands))
        kind, _, name = expression.operator.partition(" ")
        if kind != "call":
            return Compute(expression.operator, operands, expression.type)
        # Quantinuum's functions need no declaration.
        function = self.names.functions.get(name) or Function(name, [e.type for e in operands])
        arguments = tuple(map(_as_passed, operands, function.types))
        return Call(f"call {function.name}", arguments, expression.type, function)

    def variable(self, variable: Load) -> Load:
        if variable.bits:
            return Load("", variable.type, _positions(variable.bits))
        name = self.names.variables.get(variable.key)
        name = name or self._locals.setdefault(variable.key, f"local {len(self._locals)}")
        return Load(name, variable.type)

    def _condition(self, text: str, test: Expression) -> Condition:
        test = self.expression(test)
        if test not in self._conditions:
            self._conditions[test] = condition_of(text, test)
        return self._conditions[test]

    def _parameter(self, parameter: Parameter) -> Parameter:
        return replace(parameter, value=self._term(parameter.value))

    def _term(self, term: Term) -> Term:
        if isinstance(term, Apply):
            return Apply(term.function, tuple(map(self._term, term.operands)))
        if isinstance(term, Variable) and term.expression:
            return Variable("", self.expression(term.expression))
        return term

    def _gate(self, gate: Gate) -> Gate:
        """The gate with the names in its body resolved, since it may call a subroutine."""
        if gate.matrix or not (gate.body or gate.modifier or gate.phase.value):
            return gate
        if gate not in self.names.gates:
            body = gate.body and tuple(map(self.operation, gate.body))
            modifier = gate.modifier and gate.modifier._replace(base=self._gate(gate.modifier.base))
            phase = self._parameter(gate.phase)
            self.names.gates[gate] = replace(gate, body=body, modifier=modifier, phase=phase)
        return self.names.gates[gate]


def _as_passed(argument: Expression, formal: Type) -> Expression:
    """An argument in its parameter's type. Constants then compare by the value that arrives."""
    if formal.shape or argument.type == formal:
        return argument
    if isinstance(argument, Constant):
        with suppress(FaultError):
            return Constant(converted(argument.value, argument.type, formal), formal)
    return Compute("cast", (argument,), formal)


def _positions(bits: Sequence[int]) -> Sequence[int]:
    """The bits as a range if they make one, so that equal sequences compare equal."""
    row = range(bits[0], bits[0] + len(bits))
    return row if bits == row or list(bits) == list(row) else tuple(bits)


def _with_text(call: Instruction, circuit: Circuit) -> Instruction:
    """The call with its text attached, if it is of a Quantinuum function.

    Only that text has its condition and its targets.
    """
    if call.gate is not flow.OTHER or not call.statement:
        return call
    registers = tuple(each[:3] for each in circuit.bit_registers)
    text = Constant((words_of(call.statement.text), registers), VOID)
    return call._replace(statement=call.statement._replace(mentions=(text,)))


def _calibrations(program: Analysis, resolver: _Resolver) -> Iterator[Hashable]:
    """The words of each `defcal` and of their grammar, with the values of the names in them."""
    texts = dict.fromkeys([*(each.text for each in program.included), program.text])
    found = set()
    for text in (each for each in texts if "defcal" in each):
        tree = program.tree if text is program.text else parse(text, dialect=program.dialect)
        for span, piece in tree.pieces_in(Span(0, len(text))):
            for statement in piece.statements if isinstance(piece, Parsed) else ():
                statement = getattr(statement, "statement", statement)
                if isinstance(statement, nodes.Defcal | nodes.CalibrationGrammar):
                    typed = statement.span.shifted(span.start).of(text)
                    found.add(words_of(_COMMENT.sub(" ", typed)))
    for words in sorted(found):
        named = (program.symbols.get(word) for word in words.split())
        yield words, *(resolver.expression(each.value) for each in named if each and each.value)


def _digest(operations: Iterable[Operation], *variables: Load) -> str:
    rows = [
        (identity_of(call), fingerprint(call.gate), [e.value for e in call.parameters], qubits)
        for call, qubits, _ in operations
    ]
    return hashlib.sha256(repr((variables, rows)).encode()).hexdigest()
