"""The oracle's reader of OpenQASM 2 and 3. The reference parser takes ten times a whole case."""

import ast
import math
import re
from collections import ChainMap
from functools import lru_cache

import numpy as np
from scipy.linalg import schur

from tests.campaign.machine import Knot, controlled, standard

FUNCTIONS = {name: getattr(math, name) for name in ("pi", "sin", "cos", "tan", "exp", "sqrt")}
ALIASES = {"U": "u", "CX": "cx", "phase": "p", "cphase": "cp"}
PHASES_IN_3 = {
    "U": lambda theta, phi, lam: theta / 2,
    "u3": lambda theta, phi, lam: -(phi + lam) / 2,
    "u2": lambda phi, lam: -(phi + lam) / 2,
}
CALL = re.compile(r"(\w+) ?(?:\((.*)\)(?![^\[]*\]))? ?(.*)")


class Bits(list):
    def __eq__(self, number):
        return sum(bit << place for place, bit in enumerate(self)) == number

    def __ne__(self, number):
        return not self == number


def read(text, inputs):
    statements = block(iter(re.findall(r"[^;{}]*[;{}]", re.sub(r"//.*", "", text))))
    return lambda machine: Run(machine, inputs).program(statements)


def block(pieces):
    """Pairs of a statement's text and its body, which is None if it has no braces."""
    statements = []
    for piece in pieces:
        text = " ".join(piece[:-1].split())
        if piece[-1] == "}":
            assert not text, text
            break
        statements.append((text, block(pieces) if piece[-1] == "{" else None))
    return statements


def divide(a, b):
    return math.trunc(a / b) if isinstance(a, int) and isinstance(b, int) else a / b


class WholeDivision(ast.NodeTransformer):
    def visit_BinOp(self, node):
        self.generic_visit(node)
        if isinstance(node.op, ast.Div):
            return ast.Call(ast.Name("divide", ast.Load()), [node.left, node.right], [])
        return node


@lru_cache(maxsize=50_000)
def compiled(formulas, version):
    for theirs, ours in ("&&", " and "), (r"\|\|", " or "), ("!(?!=)", " not "), (r"\$", ""):
        formulas = re.sub(theirs, ours, formulas)
    if version == 2 or "/" not in formulas:
        return compile(f"[{formulas.replace('^', '**' if version == 2 else '^')}]", "", "eval")
    tree = WholeDivision().visit(ast.parse(f"[{formulas}]", mode="eval"))
    return compile(ast.fix_missing_locations(tree), "", "eval")


def after_brackets(text):
    """What the first round brackets hold, and what follows them."""
    start = end = text.index("(")
    while text.count("(", start, end + 1) > text.count(")", start, end + 1):
        end = text.index(")", end + 1)
    return text[start + 1 : end], text[end + 1 :].strip()


def power(matrix, exponent):
    diagonal, vectors = schur(matrix, output="complex")
    angles = np.angle(np.diag(diagonal))
    angles[angles < 1e-9 - math.pi] = math.pi
    return vectors * np.exp(1j * exponent * angles) @ vectors.conj().T


def is_swap(matrix):
    return len(matrix) == 4 and bool(abs(np.vdot(matrix, standard("swap"))) > 4 - 1e-9)


class Run:
    def __init__(self, machine, inputs):
        self.machine, self.inputs = machine, inputs
        self.names = {**FUNCTIONS, "divide": divide, "true": True, "false": False}
        self.version, self.declared, self.registers, self.definitions = 2, 0, {}, {}

    def program(self, statements):
        self.block(statements, {})
        return self.registers

    def values(self, formulas, scope):
        return eval(compiled(formulas or "", self.version), self.names, scope)

    def block(self, statements, scope):
        taken = None
        for text, body in statements:
            if text.startswith("else"):
                if taken:
                    continue
                text = text[4:].strip()
            if re.match(r"if\b", text):
                test, text = after_brackets(text)
                if not (taken := self.values(test, scope)[0]):
                    continue
            if text:
                self.statement(text, body, scope)
            else:
                self.block(body, scope)

    def statement(self, text, body, scope):
        word = re.match(r"\w*", text)[0]
        if word == "OPENQASM":
            self.version = int(text.split()[1][0])
        elif word in ("qreg", "creg", "qubit", "bit"):
            self.declare(word, text)
        elif word == "input":
            self.names[text.split()[-1]] = self.inputs[text.split()[-1]]
        elif word == "gate":
            name, *formals = CALL.fullmatch(text[5:]).groups("")
            self.definitions[name] = *(re.findall(r"\w+", each) for each in formals), body
        elif word == "for":
            name, first, last = re.fullmatch(r"for \w+ (\w+) in \[(\d+):(\d+)\]", text).groups()
            for value in range(int(first), int(last) + 1):
                self.block(body, ChainMap({name: value}, scope))
        elif word == "measure" or "= measure" in text:
            sides = text[8:].split("->") if word == "measure" else text.split("= measure")[::-1]
            self.measure(*sides, scope)
        elif word == "reset":
            for (qubit,) in self.broadcast(text[6:], scope):
                self.machine.reset(qubit)
        elif word not in ("include", "barrier") and not text.startswith("delay["):
            name, matrix, operands = self.gate(text, scope)
            for qubits in self.broadcast(operands, scope) if operands else ():
                self.machine.log.add((name, qubits, is_swap(matrix)))
                self.machine.apply(matrix, qubits)

    def declare(self, word, text):
        size = int(re.search(r"\[(\d+)\]", text)[1])
        name = re.sub(r"\[\d+\]", "", text).split()[1]
        assert name not in self.names, f"{name} is declared twice"
        if word.startswith("q"):
            self.names[name] = range(self.declared, self.declared + size)
            self.declared += size
        else:
            self.names[name] = self.registers[name] = Bits([0] * size)

    def measure(self, source, target, scope):
        name, _, index = target.strip(" ]").partition("[")
        places = self.values(index, scope) or range(len(self.registers[name]))
        for (qubit,), place in zip(self.broadcast(source, scope), places, strict=True):
            self.registers[name][place] = self.machine.measure(qubit)

    def broadcast(self, operands, scope):
        values = self.values(operands, scope)
        copies = max(len(each) if isinstance(each, range) else 1 for each in values)
        columns = (each if isinstance(each, range) else [each] * copies for each in values)
        return zip(*columns, strict=True)

    def gate(self, text, scope):
        """Its name with any modifiers, its matrix, and the text of its operands."""
        *modifiers, call = text.split("@")
        name, formulas, operands = CALL.fullmatch(call.strip()).groups()
        matrix = self.matrix(name, [*map(float, self.values(formulas, scope))])
        for modifier in reversed(modifiers):
            word, argument, _ = CALL.fullmatch(modifier.strip()).groups()
            (number,) = self.values(argument or "1", scope)
            if word in ("inv", "pow"):
                matrix = matrix.conj().T if word == "inv" else power(matrix, number)
            else:
                for _ in range(number):
                    matrix = controlled(matrix, int(word == "ctrl"))
        return "@".join([*modifiers, name]), matrix, operands

    def matrix(self, name, angles):
        if name == "gphase":
            return np.exp([[1j * angles[0]]])
        if name not in self.definitions:
            matrix = standard(ALIASES.get(name, name), *angles)
            if self.version == 3 and name in PHASES_IN_3:
                return matrix * np.exp(1j * PHASES_IN_3[name](*angles))
            return matrix
        parameters, qubits, body = self.definitions[name]
        scope = dict(zip(parameters, angles, strict=True)) | {q: k for k, q in enumerate(qubits)}
        product = Knot([*range(2 * len(qubits))], np.eye(2 ** len(qubits)))
        for text, _ in body:
            if not text.startswith("barrier"):
                _, matrix, operands = self.gate(text, scope)
                product.state = matrix @ product.rows(self.values(operands, scope))
        return product.rows(range(2 * len(qubits))).reshape(2 ** len(qubits), -1)
