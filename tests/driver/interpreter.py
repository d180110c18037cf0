"""An oracle for dynamic programs: it runs the reference parser's tree on Qiskit's state vectors."""

import math
import operator
from collections import ChainMap, Counter

import numpy as np
import openqasm3
from openqasm3 import ast
from qiskit.circuit.library import get_standard_gate_name_mapping

GATES = get_standard_gate_name_mapping()
BINARY = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "^": operator.xor,
    "&&": lambda a, b: a and b,
    "||": lambda a, b: a or b,
}


class JumpError(Exception):
    def __init__(self, keyword, value=None):
        self.keyword, self.value = keyword, value


class UndecidedOutcomeError(Exception):
    pass


def distribution(text, width, places):
    """The chance of each pair: the final bits `c`, and a basis state of the qubits at `places`."""
    program, chances, pending = openqasm3.parse(text), Counter(), [()]
    while pending:
        run = Run(width, outcomes := pending.pop())
        try:
            run.block(program.statements, run.names)
        except UndecidedOutcomeError:
            pending += [(*outcomes, 0), (*outcomes, 1)]
            continue
        for basis, chance in np.ndenumerate(abs(run.state) ** 2):
            chances[tuple(run.names["c"]), tuple(basis[place] for place in places)] += chance
    return chances


class Run:
    """One branch of the outcomes. The state is never normalised, so its norm is the chance."""

    def __init__(self, width, outcomes):
        self.state = np.zeros((2,) * width, complex)
        self.state.flat[0] = 1
        self.outcomes = list(outcomes)
        self.names = ChainMap({"pi": math.pi, **{f"${qubit}": qubit for qubit in range(width)}})
        self.declared = 0

    def block(self, statements, names):
        for statement in statements:
            self.run(statement, names)

    def run(self, node, names):
        match node:
            case ast.QubitDeclaration():
                size = self.value(node.size, names)
                names[node.qubit.name] = list(range(self.declared, self.declared + size))
                self.declared += size
            case ast.ClassicalDeclaration():
                size = isinstance(node.type, ast.BitType) and node.type.size
                blank = [0] * self.value(size, names) if size else 0
                given = node.init_expression
                names[node.identifier.name] = self.value(given, names) if given else blank
            case ast.AliasStatement():
                names[node.target.name] = self.value(node.value, names)
            case ast.SubroutineDefinition():
                names[node.name.name] = node
            case ast.QuantumGate():
                gate = type(GATES[node.name.name])
                gate = gate(*(self.value(each, names) for each in node.arguments))
                self.apply(gate.to_matrix(), [self.value(each, names) for each in node.qubits])
            case ast.QuantumReset():
                if self.measure(qubit := self.value(node.qubits, names)):
                    self.apply(GATES["x"].to_matrix(), [qubit])
            case ast.QuantumMeasurementStatement():
                self.store(node.target, self.value(node.measure, names), names)
            case ast.ClassicalAssignment():
                value = self.value(node.rvalue, names)
                if node.op.name != "=":
                    value = BINARY[node.op.name[:-1]](self.value(node.lvalue, names), value)
                self.store(node.lvalue, value, names)
            case ast.ExpressionStatement():
                self.value(node.expression, names)
            case ast.BranchingStatement():
                taken = node.if_block if self.value(node.condition, names) else node.else_block
                self.block(taken, names.new_child())
            case ast.SwitchStatement():
                subject = self.value(node.target, names)
                bodies = (
                    body
                    for labels, body in node.cases
                    if subject in [self.value(label, names) for label in labels]
                )
                self.run(next(bodies, node.default), names)
            case ast.CompoundStatement():
                self.block(node.statements, names.new_child())
            case ast.Box():
                self.block(node.body, names.new_child())
            case ast.ForInLoop():
                for value in self.value(node.set_declaration, names):
                    if self.breaks(node.block, names.new_child({node.identifier.name: value})):
                        break
            case ast.WhileLoop():
                while self.value(node.while_condition, names):
                    if self.breaks(node.block, names.new_child()):
                        break
            case ast.BreakStatement():
                raise JumpError("break")
            case ast.ContinueStatement():
                raise JumpError("continue")
            case ast.ReturnStatement():
                raise JumpError("return", node.expression and self.value(node.expression, names))
            case _:
                assert node is None or isinstance(node, ast.Include | ast.QuantumBarrier), node

    def breaks(self, body, names):
        try:
            self.block(body, names)
        except JumpError as jump:
            if jump.keyword == "return":
                raise
            return jump.keyword == "break"
        return False

    def value(self, node, names):
        match node:
            case ast.IntegerLiteral() | ast.FloatLiteral() | ast.BooleanLiteral():
                return node.value
            case ast.Identifier():
                return names[node.name]
            case ast.IndexedIdentifier():
                return names[node.name.name][self.value(node.indices[0][0], names)]
            case ast.IndexExpression(index=ast.DiscreteSet() as chosen):
                return [self.value(node.collection, names)[k] for k in self.value(chosen, names)]
            case ast.IndexExpression():
                return self.value(node.collection, names)[self.value(node.index[0], names)]
            case ast.DiscreteSet():
                return [self.value(each, names) for each in node.values]
            case ast.RangeDefinition():
                return range(self.value(node.start, names), self.value(node.end, names) + 1)
            case ast.UnaryExpression():
                function = {"!": operator.not_, "-": operator.neg}[node.op.name]
                return function(self.value(node.expression, names))
            case ast.BinaryExpression():
                return BINARY[node.op.name](
                    self.value(node.lhs, names), self.value(node.rhs, names)
                )
            case ast.Cast():
                return self.value(node.argument, names)
            case ast.QuantumMeasurement():
                return self.measure(self.value(node.qubit, names))
        definition = names[node.name.name]
        formals = (each.name.name for each in definition.arguments)
        given = (self.value(each, names) for each in node.arguments)
        try:
            self.block(
                definition.body, self.names.new_child(dict(zip(formals, given, strict=True)))
            )
        except JumpError as jump:
            return jump.value
        return None

    def store(self, target, value, names):
        if isinstance(target, ast.IndexedIdentifier):
            names[target.name.name][self.value(target.indices[0][0], names)] = int(value)
        else:
            next(scope for scope in names.maps if target.name in scope)[target.name] = value

    def apply(self, matrix, qubits):
        axes, front = qubits[::-1], range(len(qubits))
        moved = np.moveaxis(self.state, axes, front)
        moved = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
        self.state = np.moveaxis(moved, front, axes)

    def measure(self, qubit):
        halves = np.moveaxis(self.state, qubit, 0)
        possible = [bit for bit in (0, 1) if np.linalg.norm(halves[bit]) > 1e-9]
        if len(possible) == 2 and not self.outcomes:
            raise UndecidedOutcomeError
        outcome = self.outcomes.pop(0) if len(possible) == 2 else possible[0]
        halves[1 - outcome] = 0
        return outcome
