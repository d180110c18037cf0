"""Runs a parsed program on the oracle's machine, with no analysis beforehand."""

import math
from collections import ChainMap
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tests.campaign.machine import Knot, controlled, standard
from tests.campaign.openqasm import ALIASES, PHASES_IN_3, is_swap, power
from tests.campaign.structured.parser import InvalidError
from tests.campaign.structured.values import (
    CONSTANTS,
    FUNCTIONS,
    OPERATORS,
    Array,
    Bits,
    Qubits,
    Type,
    UndefinedError,
    Variable,
    converted,
    whole,
)

MOST_TRIPS = 300
ROTATIONS = ("rx", "ry", "rz", "p", "u1", "phase", "cp", "cphase", "crx", "cry", "crz", "gphase")
BUILT_IN = {
    name: Variable(Type(type(value).__name__), value, True) for name, value in CONSTANTS.items()
}


class Jump(Exception):  # noqa: N818
    def __init__(self, word, value):
        self.word, self.value = word, value


class Gate(NamedTuple):
    angles: list
    qubits: list
    body: list
    scope: ChainMap


class Subroutine(NamedTuple):
    """An extern has no body, and its parameters have no names."""

    parameters: list
    result: Type | None
    body: list | None
    scope: ChainMap


class Product:
    """Stands in for the machine while the gates of a definition are multiplied."""

    def __init__(self, width):
        self.width, self.log = width, set()
        self.knot = Knot([*range(2 * width)], np.eye(2**width, dtype=complex))

    def apply(self, matrix, qubits):
        self.knot.state = matrix @ self.knot.rows(qubits) if qubits else matrix * self.knot.state

    def matrix(self):
        return self.knot.rows(range(2 * self.width)).reshape(2**self.width, -1)


@lru_cache(maxsize=1000)
def drift(nanoseconds):
    """A delay as a rotation about a skew axis, so that its qubits and its moment both show."""
    axis = standard("u", 1.0, 0.4, 0.0)
    return axis @ standard("rz", nanoseconds / 97) @ axis.conj().T


class Run:
    """One way that the measurements can go, in one `World`."""

    def __init__(self, program, machine, world, matrices):
        """`matrices` keeps those of defined gates from one run of the program to the next."""
        self.program, self.machine, self.world, self.matrices = program, machine, world, matrices
        self.scope = self.globals = ChainMap({}, BUILT_IN)
        self.qubits, self.variables, self.interface = [], {}, []
        self.calls, self.results, self.delays, self.trips = [], [], [], 0

    def to_the_end(self):
        try:
            self.statements(self.program.statements)
        except Jump as jump:
            if jump.word != "end":
                raise InvalidError(f"{jump.word} has nowhere to go") from None
        return self

    def declarations_only(self):
        """Declares all global names, even those after an `end`, and runs nothing else."""
        for kind, *fields in self.program.statements:
            if kind == "declare":
                self.declare(*fields[:3], fields[3] if fields[0] == "constant" else None)
        return self

    def statements(self, nodes):
        for node in nodes:
            getattr(self, node[0])(*node[1:])

    def within(self, scope, nodes):
        outer, self.scope = self.scope, scope
        try:
            self.statements(nodes)
        finally:
            self.scope = outer

    # Expressions. One that names something gives that thing, and any other its value.

    def evaluate(self, node):
        found = getattr(self, node[0])(*node[1:])
        if node[0] not in ("name", "element"):
            return found
        if not isinstance(found, Variable | Bits | Array):
            raise InvalidError("a name is used as a value, and has none")
        return found.value

    def place(self, node):
        if node[0] not in ("name", "element", "physical"):
            raise InvalidError("a value is used as a name")
        return getattr(self, node[0])(*node[1:])

    def literal(self, value):
        return value

    physical = literal

    def name(self, name):
        if name not in self.scope:
            raise InvalidError(f"{name} cannot be seen here")
        return self.scope[name]

    def element(self, node, index):
        row, index = self.place(node), self.evaluate(index)
        indices = index if isinstance(index, list) else [index]
        if not isinstance(row, list) or not all(-len(row) <= whole(k) < len(row) for k in indices):
            raise UndefinedError("an index is out of range")
        return type(row)(row[k] for k in index) if index is indices else row[index]

    def items(self, nodes):
        return [*map(self.evaluate, nodes)]

    def span(self, *nodes):
        first, step, last = map(whole, self.items(nodes))
        if not step or abs(last - first) > MOST_TRIPS:
            raise UndefinedError("a range is too long")
        return [*range(first, last + (1 if step > 0 else -1), step)]

    def unary(self, symbol, node):
        if symbol == "~":
            raise UndefinedError("a complement")
        return -self.evaluate(node) if symbol == "-" else not self.evaluate(node)

    def binary(self, symbol, left, right):
        left = self.evaluate(left)
        if symbol in ("&&", "||"):
            return bool(left if bool(left) == (symbol == "||") else self.evaluate(right))
        right = self.evaluate(right)
        try:
            return OPERATORS[symbol](left if self.program.version == 3 else float(left), right)
        except (ArithmeticError, TypeError) as error:
            raise UndefinedError(str(error)) from None

    def cast(self, type_, node):
        return converted(self.evaluate(node), self.type(type_))

    def measure(self, node):
        results = [self.machine.measure(qubit) for (qubit,) in self.broadcast([node])]
        self.results += results
        return sum(bit << place for place, bit in enumerate(results))

    def call(self, name, nodes):
        if name not in self.scope:
            arguments = self.items(nodes)
            try:
                return FUNCTIONS[name](*arguments)
            except (ArithmeticError, ValueError) as error:
                raise UndefinedError(str(error)) from None
        parameters, result, body, scope = self.scope[name]
        if len(nodes) != len(parameters):
            raise InvalidError(f"{name} gets {len(nodes)} arguments")
        pairs = zip(parameters, nodes, strict=True)
        arguments = {formal: self.argument(type_, node) for (type_, formal), node in pairs}
        if body is None:
            self.calls.append((name, *(each.value for each in arguments.values())))
            return result and self.world.answer(self.calls, result)
        self.count_trip(5)
        try:
            self.within(scope.new_child(arguments), body)
        except Jump as jump:
            if jump.word != "return":
                raise
            return result and converted(jump.value, result)
        if result:
            raise UndefinedError(f"{name} returns nothing")
        return None

    def argument(self, type_, node):
        if type_.kind not in ("qubit", "array"):
            return self.variable(type_, self.evaluate(node))
        given = self.place(node)
        if isinstance(given, Array) and (len(given), given[0].type) != type_[1:]:
            raise UndefinedError("an array is passed as one of another type")
        return given

    def is_constant(self, node):
        match node:
            case "name", name:
                return getattr(self.scope.get(name), "is_constant", False)
            case "call", name, nodes:
                return name not in self.scope and all(map(self.is_constant, nodes))
            case "unary" | "binary" | "cast", _, *nodes:
                return all(map(self.is_constant, nodes))
        return node[0] == "literal"

    # Declarations

    def type(self, node):
        return node and Type(node[0], node[1] and whole(self.evaluate(node[1])), self.type(node[2]))

    def variable(self, type_, value, is_constant=False):
        if type_.kind != "bit" or type_.width is None:
            return Variable(type_, value, is_constant)
        bits = Bits(Variable(Type("bit")) for _ in range(type_.width))
        bits.store(value)
        return bits

    def declare(self, role, node, name, value):
        type_, first = self.type(node), len(self.qubits)
        if type_.kind == "qubit" and type_.width is None:
            self.qubits.append(name)
            made = first
        elif type_.kind == "qubit":
            self.qubits += (f"{name}[{k}]" for k in range(type_.width))
            made = Qubits(range(first, len(self.qubits)))
        elif type_.kind == "array":
            made = Array(Variable(type_.element) for _ in range(type_.width))
            made.store(self.evaluate(value) if value else made.value)
        elif role == "input":
            made = self.variable(type_, self.world.input(name, type_))
        else:
            made = self.variable(type_, self.evaluate(value) if value else 0, role == "constant")
        self.scope[name] = made
        if role in ("global", "input"):
            self.interface.append((role, name, type_))
        if role == "global" and type_.kind != "qubit":
            self.variables[name] = made

    def alias(self, name, nodes):
        parts = [*map(self.place, nodes)]
        if len(parts) > 1:
            rows = (part if isinstance(part, list) else [part] for part in parts)
            kind = Qubits if isinstance(parts[0], Qubits | int) else Bits
            parts = [kind(each for row in rows for each in row)]
        self.scope[name] = parts[0]

    def seen_by_definitions(self):
        return ChainMap(
            {
                name: thing
                for names in reversed(self.globals.maps)
                for name, thing in names.items()
                if isinstance(thing, Gate | Subroutine) or getattr(thing, "is_constant", False)
            }
        )

    def define_gate(self, name, angles, qubits, body):
        self.scope[name] = Gate(angles, qubits, body, self.seen_by_definitions())

    def define_subroutine(self, name, parameters, result, body):
        parameters = [(self.type(node), formal) for node, formal in parameters]
        scope = self.seen_by_definitions()
        self.scope[name] = scope[name] = Subroutine(parameters, self.type(result), body, scope)

    def define_extern(self, name, parameters, result):
        self.define_subroutine(name, [(n, k) for k, n in enumerate(parameters)], result, None)
        self.interface.append(("extern", name, self.scope[name][:2]))

    # Classical statements

    def assign(self, target, symbol, value):
        self.place(target).store(
            self.binary(symbol, target, value) if symbol else self.evaluate(value)
        )

    def block(self, nodes):
        self.within(self.scope.new_child(), nodes)

    def branch(self, condition, then, otherwise):
        self.block(then if self.evaluate(condition) else otherwise)

    def switch(self, subject, cases, default):
        value = whole(self.evaluate(subject))
        self.block(next((body for labels, body in cases if value in self.items(labels)), default))

    def for_loop(self, type_, name, values, body):
        for value in self.evaluate(values):
            if not self.trip(body, {name: self.variable(self.type(type_), value)}):
                break

    def while_loop(self, condition, body):
        while self.evaluate(condition) and self.trip(body, {}):
            pass

    def trip(self, body, names):
        """Whether the loop goes on."""
        self.count_trip(1)
        try:
            self.within(self.scope.new_child(names), body)
        except Jump as jump:
            if jump.word not in ("break", "continue"):
                raise
            return jump.word == "continue"
        return True

    def count_trip(self, weight):
        self.trips += weight
        if self.trips > MOST_TRIPS:
            raise UndefinedError("it may never end")

    def jump(self, word, value):
        raise Jump(word, value and self.evaluate(value))

    # Quantum statements

    def broadcast(self, nodes):
        operands = [*map(self.place, nodes)]
        if not all(isinstance(each, int | Qubits) for each in operands):
            raise InvalidError("an operand is no qubit")
        sizes = {len(each) for each in operands if isinstance(each, Qubits)} or {1}
        rows = [
            tuple(each[k] if isinstance(each, Qubits) else each for each in operands)
            for k in range(min(sizes))
        ]
        if len(sizes) > 1 or any(len(set(row)) < len(row) for row in rows):
            raise InvalidError("operands overlap, or differ in size")
        return rows

    def reset(self, node):
        for (qubit,) in self.broadcast([node]):
            self.machine.reset(qubit)
            self.results.append("reset")

    def barrier(self, nodes):
        for node in nodes:
            self.broadcast([node])

    def delay(self, duration, nodes):
        duration = self.evaluate(duration)
        if duration < 0 or not nodes:
            raise UndefinedError("a delay is negative, or has no qubits")
        qubits = {qubit for node in nodes for (qubit,) in self.broadcast([node])}
        self.delays.append((duration, len(qubits)))
        for qubit in qubits:
            self.machine.apply(drift(duration), [qubit])

    def apply(self, modifiers, name, nodes, operands):
        numbers = [(word, self.evaluate(node)) for word, node in modifiers]
        angles = tuple(converted(angle, Type("float")) for angle in self.items(nodes))
        matrix = self.matrix(name, angles, nodes)
        for word, number in reversed(numbers):
            if word == "pow" and number % 1 and name in ROTATIONS:
                self.refuse_another_branch(name, angles[0], nodes[0], numbers)
            matrix = modified(matrix, word, number)
        if len(matrix) != 2 ** len(operands):
            raise InvalidError(f"{name} gets {len(operands)} qubits")
        if operands or isinstance(self.machine, Product):
            label = "@".join([*(word for word, _ in numbers), name])
            for qubits in self.broadcast(operands):
                self.machine.log.add((label, qubits, is_swap(matrix)))
                self.machine.apply(matrix, qubits)

    def refuse_another_branch(self, name, angle, node, modifiers):
        """qasmap scales a rotation whose angle it does not know, and that may not be principal."""
        scale = math.prod(max(1, abs(number)) for word, number in modifiers if word == "pow")
        limit = math.tau if name[-2:] in ("rx", "ry", "rz") else math.pi
        if abs(angle) * scale > limit - 1e-6 and not self.is_constant(node):
            raise UndefinedError("a root of a large angle that may not be known before the run")

    def matrix(self, name, angles, nodes):
        if name not in self.scope:
            return standard_matrix(name, angles, self.program.version)
        gate, key = self.scope[name], (name, angles, *map(self.is_constant, nodes))
        if len(angles) != len(gate.angles):
            raise InvalidError(f"{name} gets {len(angles)} angles")
        if key not in self.matrices:
            names = {qubit: k for k, qubit in enumerate(gate.qubits)}
            for formal, angle, is_constant in zip(gate.angles, angles, key[2:], strict=True):
                names[formal] = Variable(Type("float"), angle, is_constant)
            machine, self.machine = self.machine, Product(len(gate.qubits))
            self.within(gate.scope.new_child(names), gate.body)
            self.matrices[key], self.machine = self.machine.matrix(), machine
        return self.matrices[key]


def standard_matrix(name, angles, version):
    with suppress(TypeError, ValueError):
        if name == "gphase":
            (angle,) = angles
            return np.exp([[1j * angle]])
        matrix = standard(ALIASES.get(name, name), *angles)
        if version == 3 and name in PHASES_IN_3:
            return matrix * np.exp(1j * PHASES_IN_3[name](*angles))
        return matrix
    raise InvalidError(f"{name} gets {len(angles)} angles")


def modified(matrix, word, number):
    if word == "inv":
        return matrix.conj().T
    if word == "pow":
        return power(matrix, number) if number % 1 else np.linalg.matrix_power(matrix, int(number))
    for _ in range(min(whole(number), 6)):
        matrix = controlled(matrix, int(word == "ctrl"))
    return matrix
