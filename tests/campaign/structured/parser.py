"""The oracle's parser of OpenQASM 2 and 3. It wants every name defined before its use.

A node is a tuple of its kind and its fields. The kinds are the methods of the interpreter.
"""

import re
from collections import ChainMap
from pathlib import Path
from typing import NamedTuple

TOKEN = re.compile(
    r"""//.*|/\*[\s\S]*?\*/|(
        "[^"]*" | (?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?:[num]?s|dt)? | \$?\w+
        | \*\*=? | <<=? | >>=? | \+\+ | -> | && | \|\| | [-+*/%&|^<>=!]= | \S
    )""",
    re.VERBOSE,
)
IN_BOTH = "u3 u2 u1 cx id x y z h s sdg t tdg rx ry rz cz cy ch ccx crz"
LIBRARIES = {
    "qelib1.inc": f"{IN_BOTH} cu1 cu3".split(),
    "stdgates.inc": f"{IN_BOTH} p sx cp crx cry swap cswap cu CX phase cphase".split(),
}
CONSTANTS = ("pi", "π", "tau", "τ", "euler", "true", "false")
FUNCTIONS = ("sin", "cos", "tan", "exp", "sqrt", "ln", "log", "arcsin", "arccos", "arctan")
BUILT_IN = {2: ("U", "CX", "pi", *FUNCTIONS), 3: ("U", "gphase", *CONSTANTS, *FUNCTIONS)}
TYPES = ("int", "uint", "float", "angle", "bool", "bit", "duration", "array", "qubit")
MODIFIERS = ("ctrl", "negctrl", "inv", "pow")
ASSIGNMENTS = ("=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "**=")
LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %", "", "**"]
PRECEDENCE = {symbol: level for level, row in enumerate(LEVELS) for symbol in row.split()}
UNARY = LEVELS.index("")
NANOSECONDS = {"ns": 1, "us": 1e3, "ms": 1e6, "s": 1e9, "dt": 0.2221}
NUMBER = re.compile(r"(.*?)([num]?s|dt)?")


class InvalidError(Exception):
    """The text is no program."""


class Symbol(NamedTuple):
    role: str
    """Such as constant, local or gate."""
    mentions: list
    """The file and the number of each token that names it, its declaration first."""


class Body(NamedTuple):
    """What a branch or a loop governs, by the numbers of its tokens."""

    file: Path
    first: int
    last: int
    statements: list


class Program:
    """`path` says where includes are looked up."""

    def __init__(self, text, path=Path("main.qasm")):
        self.version = int(re.search(r"OPENQASM\s+(\d)", text)[1])
        self.path, self.symbols, self.bodies = path, [], []
        self.tokens = {}
        """By file."""
        self.openings = {}
        """The kind of each top-level statement, by its file and the number of its first token."""
        built_in = {name: Symbol("built-in", []) for name in BUILT_IN[self.version]}
        self.statements = Parser(self, text, path, ChainMap(built_in)).file()

    def spelling(self, file, token):
        return self.tokens[file][token]


class Parser:
    def __init__(self, program, text, path, scope):
        self.program, self.path, self.scope = program, path, scope
        self.tokens, self.at = [*filter(None, TOKEN.findall(text)), "", ""], 0
        if program.version == 2:
            self.tokens = ["**" if token == "^" else token for token in self.tokens]
        program.tokens[path] = self.tokens

    def file(self):
        statements = []
        while self.tokens[self.at]:
            start, statement = self.at, self.statement()
            self.program.openings[self.path, start] = statement[0]
            statements += statement[1] if statement[0] == "include" else [statement]
        return statements

    # Tokens

    def take(self):
        self.at += 1
        return self.tokens[self.at - 1] or self.fail("the file ends early")

    def accept(self, token):
        is_there = self.tokens[self.at] == token
        self.at += is_there
        return is_there

    def expect(self, token):
        self.accept(token) or self.fail(f"expected {token}")

    def fail(self, fault):
        near = " ".join(self.tokens[max(0, self.at - 6) : self.at + 3])
        raise InvalidError(f"{fault}, near: {near}")

    def listed(self, item, closer):
        items = []
        while not self.accept(closer):
            if items:
                self.expect(",")
            items.append(item())
        return items

    def before(self, closer, item=None):
        found = (item or self.expression)()
        self.expect(closer)
        return found

    def bracketed(self):
        self.expect("(")
        return self.before(")")

    # Names

    def declare(self, role, at=None):
        """Declares the next token, or an earlier one."""
        name = self.take() if at is None else self.tokens[at]
        if not name.isidentifier() or name in self.scope.maps[0]:
            self.fail(f"{name} cannot be declared again")
        self.scope[name] = Symbol(role, [(self.path, self.at - 1 if at is None else at)])
        self.program.symbols.append(self.scope[name])
        return name

    def mention(self, *roles):
        name = self.take()
        symbol = self.scope.get(name) or self.fail(f"{name} is not defined yet")
        if roles and symbol.role not in (*roles, "built-in"):
            self.fail(f"{name} is hidden by a {symbol.role}")
        symbol.mentions.append((self.path, self.at - 1))
        return name

    def enter(self):
        self.scope = self.scope.new_child()

    def leave(self, result):
        self.scope = self.scope.parents
        return result

    def is_global(self):
        return len(self.scope.maps) == 1

    # Expressions

    def expression(self, lowest=0):
        if self.tokens[self.at] in ("-", "!", "~"):
            left = "unary", self.take(), self.expression(UNARY)
        else:
            left = self.indexed()
        while (level := PRECEDENCE.get(self.tokens[self.at], -1)) >= lowest:
            symbol = self.take()
            left = "binary", symbol, left, self.expression(UNARY if symbol == "**" else level + 1)
        return left

    def indexed(self):
        node = self.atom()
        while self.accept("["):
            node = "element", node, self.before("]", self.index)
        return node

    def index(self):
        if self.tokens[self.at] == "{":
            return self.atom()
        parts = [self.expression()]
        while self.accept(":"):
            parts.append(self.expression())
        if len(parts) == 2:
            parts.insert(1, ("literal", 1))
        return parts[0] if len(parts) == 1 else ("span", *parts)

    def atom(self):
        token = self.tokens[self.at]
        if token in TYPES and self.program.version == 3:
            return "cast", self.type(), self.bracketed()
        if token.isidentifier() and token != "measure":
            if self.tokens[self.at + 1] != "(":
                return "name", self.mention()
            name = self.mention("subroutine", "extern")
            self.take()
            return "call", name, self.listed(self.expression, ")")
        match self.take()[0]:
            case "(":
                return self.before(")")
            case "{":
                return "items", self.listed(self.expression, "}")
            case "m":
                return "measure", self.indexed()
            case "$":
                return "physical", int(token[1:])
            case '"' if set(token[1:-1]) <= {"0", "1"}:
                return "literal", int(token[1:-1], 2)
            case first if first.isdigit() or (first == "." and len(token) > 1):
                digits, unit = NUMBER.fullmatch(token).groups()
                is_whole = token.isdigit()
                return "literal", int(token) if is_whole else float(digits) * NANOSECONDS.get(
                    unit, 1
                )
        return self.fail("expected an expression")

    def type(self):
        """Its kind, its size, and for an array the type of its elements."""
        kind = self.take()
        if kind in ("mutable", "readonly"):
            kind = self.take()
        if kind not in TYPES:
            self.fail("expected a type")
        if kind == "array":
            self.expect("[")
            element = self.before(",", self.type)
            return kind, self.before("]"), element
        return kind, self.before("]") if self.accept("[") else None, None

    # Statements

    def statement(self):
        word = self.tokens[self.at]
        if word == "{":
            self.enter()
            return self.leave(("block", self.braced()))
        if word in TYPES and self.program.version == 3:
            return self.declaration("global" if self.is_global() else "local")
        if word not in self.scope and (reader := getattr(self, f"after_{word.lower()}", None)):
            self.take()
            return reader()
        symbol = self.scope.get(word)
        if word in MODIFIERS or (symbol and symbol.role in ("gate", "built-in")):
            return self.gate_call()
        target = self.expression()
        if self.tokens[self.at] in ASSIGNMENTS:
            return "assign", target, self.take()[:-1], self.before(";")
        if self.accept("->"):
            return "assign", self.before(";"), "", target
        self.expect(";")
        return "evaluate", target

    def braced(self):
        self.expect("{")
        statements = []
        while not self.accept("}"):
            statements.append(self.statement())
        return statements

    def body(self, variable_at=None):
        self.enter()
        if variable_at is not None:
            self.declare("loop variable", variable_at)
        first = self.at
        statements = self.braced() if self.tokens[first] == "{" else [self.statement()]
        self.program.bodies.append(Body(self.path, first, self.at - 1, statements))
        return self.leave(statements)

    def declaration(self, role):
        kind, at, _ = self.type(), self.at, self.take()
        value = self.expression() if self.accept("=") else None
        self.expect(";")
        return (
            "declare",
            role,
            kind,
            self.declare("qubit" if kind[0] == "qubit" else role, at),
            value,
        )

    def gate_call(self):
        modifiers = []
        while self.tokens[self.at] in MODIFIERS:
            word = self.take()
            modifiers.append((word, self.before(")") if self.accept("(") else ("literal", 1)))
            self.expect("@")
        name = self.mention("gate")
        angles = self.listed(self.expression, ")") if self.accept("(") else []
        return "apply", modifiers, name, angles, self.listed(self.indexed, ";")

    def after_openqasm(self):
        self.before(";", self.take)
        return "include", []

    def after_include(self):
        name = self.before(";", self.take).strip('"')
        if name in LIBRARIES:
            if "cx" in self.scope:
                self.fail("the standard gates are defined again")
            self.scope.update({gate: Symbol("gate", []) for gate in LIBRARIES[name]})
            return "include", []
        path = self.path.parent / name
        if not path.is_file():
            self.fail(f"there is no file {name}")
        return "include", Parser(self.program, path.read_text("utf-8"), path, self.scope).file()

    def after_const(self):
        return self.declaration("constant")

    def after_input(self):
        return self.declaration("input")

    def after_output(self):
        return self.declaration("global")

    def after_qreg(self, kind="qubit", role="qubit"):
        name = self.declare(role)
        size = self.before("]") if self.accept("[") else None
        self.expect(";")
        return "declare", "global", (kind, size, None), name, None

    def after_creg(self):
        return self.after_qreg("bit", "global")

    def after_let(self):
        at, _ = self.at, self.before("=", self.take)
        parts = [self.indexed()]
        while self.accept("++"):
            parts.append(self.indexed())
        self.expect(";")
        return "alias", self.declare("alias", at), parts

    def after_gate(self):
        at, _ = self.at, self.take()
        self.enter()
        angles = self.listed(lambda: self.declare("parameter"), ")") if self.accept("(") else []
        qubits = self.listed(lambda: self.declare("parameter"), "{")
        self.at -= 1
        body = self.leave(self.braced())
        return "define_gate", self.declare("gate", at), angles, qubits, body

    def after_def(self):
        name = self.declare("subroutine")
        self.enter()
        self.expect("(")
        parameters = self.listed(lambda: (self.type(), self.declare("parameter")), ")")
        result = self.type() if self.accept("->") else None
        return self.leave(("define_subroutine", name, parameters, result, self.braced()))

    def after_extern(self):
        name = self.declare("extern")
        self.expect("(")
        parameters = self.listed(self.type, ")")
        result = self.type() if self.accept("->") else None
        self.expect(";")
        return "define_extern", name, parameters, result

    def after_if(self):
        return "branch", self.bracketed(), self.body(), self.body() if self.accept("else") else []

    def after_switch(self):
        subject, cases, default = self.bracketed(), [], []
        self.expect("{")
        while self.accept("case"):
            labels = self.listed(self.expression, "{")
            self.at -= 1
            cases.append((labels, self.statement()[1]))
        if self.accept("default"):
            default = self.statement()[1]
        self.expect("}")
        return "switch", subject, cases, default

    def after_for(self):
        kind, at, name = self.type(), self.at, self.before("in", self.take)
        values = self.before("]", self.index) if self.accept("[") else self.atom()
        return "for_loop", kind, name, values, self.body(at)

    def after_while(self):
        return "while_loop", self.bracketed(), self.body()

    def after_break(self):
        self.expect(";")
        return "jump", self.tokens[self.at - 2], None

    after_continue = after_end = after_break

    def after_return(self):
        return "jump", "return", None if self.accept(";") else self.before(";")

    def after_reset(self):
        return "reset", self.before(";")

    def after_barrier(self):
        return "barrier", self.listed(self.indexed, ";")

    def after_delay(self):
        self.expect("[")
        return "delay", self.before("]"), self.listed(self.indexed, ";")

    def after_box(self):
        return self.statement()
