"""What the generator knows of the names in a program, and the expressions that it makes of them."""

import math
from collections import ChainMap
from contextlib import contextmanager
from typing import NamedTuple

# Few names, so that they often hide each other.
NAMES = ["a", "b", "k", "n", "v", "w", "theta"]
# Names that qasmap makes up, or that the gates which it writes have.
TRAPS = ["once", "leaving", "a_2", "v_2", "angle_1", "f_result", "g", "f", "c", "q"]
GATE_TRAPS = ["h", "cx", "swap", "rz", "sx", "cz"]
ANGLES = ["pi", "pi/2", "-pi/2", "pi/4", "-3*pi/4", "0", "0.3", "-0.3", "4.0", "sqrt(2.0)"]
SEEN_BY_DEFINITIONS = ("gate", "subroutine")


class Thing(NamedTuple):
    kind: str
    """int, float, bool, duration, bits, array, qubits, gate or subroutine."""
    values: tuple = ()
    """All that an int can be, if known before the run. Of qubits and bits, which they are."""
    is_constant: bool = False
    is_writable: bool = False
    is_register: bool = False
    parameters: tuple = ()
    """The things that a gate or a subroutine takes."""
    result: str | None = None
    measurements: int = 0
    """How many a call makes."""


class Scopes:
    def __init__(self, generator, version):
        self.generator, self.version = generator, version
        self.choice, self.names, self.in_gate = generator.choice, ChainMap(), False
        self.hides_gates = version == 3 and self.chance(0.15)

    def chance(self, probability):
        return self.generator.random() < probability

    @contextmanager
    def scope(self, is_definition=False):
        outer = seen = self.names
        if is_definition:
            kept = (n for n, t in outer.items() if t.is_constant or t.kind in SEEN_BY_DEFINITIONS)
            seen = ChainMap({name: outer[name] for name in kept})
        self.names = seen.new_child()
        yield
        self.names = outer

    def is_global(self):
        return len(self.names.maps) == 1

    def new_name(self, preferred=NAMES):
        """One that this scope lacks. In an inner scope, it often hides another."""
        pool = preferred
        if not self.is_global() and self.version == 3:
            constants = [name for name, thing in self.names.items() if thing.is_constant]
            pool = self.choice([pool] * 4 + [constants or pool] * 3 + [TRAPS])
            pool = GATE_TRAPS if self.hides_gates and self.chance(0.4) else pool
        free = [name for name in pool if name not in self.names.maps[0]]
        return self.choice(free) if free else f"{preferred[0]}{len(self.names.maps[0])}"

    def declare(self, thing, preferred=NAMES):
        self.names[name := self.new_name(preferred)] = thing
        return name

    def visible(self, kind, test=lambda thing: True):
        return [(n, t) for n, t in self.names.items() if t.kind == kind and test(t)]

    def named(self, kind, test=lambda thing: True):
        return [name for name, _ in self.visible(kind, test)]

    # Expressions

    def rounded_angle(self):
        return f"{self.generator.randint(-4, 8) * math.pi / self.choice([2, 4]):.12g}"

    def literal_angle(self):
        if self.chance(0.2):
            return self.rounded_angle()
        return self.choice([*ANGLES, *[f"{self.generator.uniform(-4, 4):.2f}"] * 5])

    def real(self, depth=1):
        if depth and self.chance(0.25):
            forms = ["{} + {}", "{} - ({})", "-({})", "2 * ({})", "({}) / 2.0", "sin({})"]
            return self.choice(forms).format(self.real(depth - 1), self.real(depth - 1))
        options = self.named("float") * 2 + [f"{name} * 0.4" for name in self.named("int")]
        options += [f"{name}[{self.choice('01')}]" for name in self.named("array")]
        options += self.calls("float", depth) * 3
        return self.choice(options) if options and self.chance(0.75) else self.literal_angle()

    def integer(self, depth=1):
        if depth and self.chance(0.25):
            forms = ["{} + {}", "{} - ({})", "2 * ({})", "({}) / 2"]
            return self.choice(forms).format(self.integer(depth - 1), self.integer(depth - 1))
        options = self.named("int") + self.calls("int", depth)
        return self.choice(options) if options and self.chance(0.75) else self.choice("0123")

    def unknown_integer(self):
        """One that is more than a literal, if there is any to be had."""
        options = self.named("int") * 2 + self.calls("int", 1) * 2
        options += [f"int[4]({name}[0])" for name in self.registers_of_bits()]
        return self.choice(options) if options and self.chance(0.8) else self.integer()

    def condition(self, depth=1):
        if depth and self.chance(0.2):
            forms = ["{} && {}", "{} || {}", "!({})"]
            return self.choice(forms).format(self.condition(0), self.condition(0))
        options = [*self.bits(), *self.named("bool") * 2]
        options += [f"{name} == {self.choice('012')}" for name in self.registers_of_bits()]
        if not options or self.chance(0.6 if self.named("int") else 0.1):
            comparison = self.choice(["==", "!=", "<", ">", "<=", ">="])
            if self.chance(0.2):
                return f"{self.real()} {self.choice('<>')} 0.35"
            return f"{self.unknown_integer()} {comparison} {self.choice('012')}"
        return self.choice(options)

    def expression(self, kind, depth=1):
        return {"float": self.real, "int": self.integer, "bool": self.condition}[kind](depth)

    def known_index(self):
        """The text of a 0 or a 1 that is known before the run."""
        return self.choice(["0", "1", *self.named("int", lambda t: t.values and max(t.values) < 2)])

    def calls(self, result, depth):
        """Of classical subroutines and externs with that result."""
        if self.in_gate or depth < 0:
            return []
        callees = self.visible("subroutine", lambda t: t.result == result and not on_qubits(t))
        return [*filter(None, (self.call(name, thing, depth - 1) for name, thing in callees))]

    def call(self, name, thing, depth=0):
        """None if something that it needs cannot be seen."""
        arguments, taken = [], set()
        for each in thing.parameters:
            if each.kind == "qubits":
                size = len(each.values) if each.is_register else None
                arguments.append(self.operand(taken, size))
            elif each.kind == "array":
                arguments.append(self.choice(self.named("array", is_writable) or [None]))
            elif each.values:
                arguments.append(self.known_index())
            else:
                arguments.append(self.expression(each.kind, depth) if depth >= 0 else "1")
        return None if None in arguments else f"{name}({', '.join(arguments)})"

    # Operands

    def registers_of_bits(self):
        return self.named("bits", lambda thing: thing.is_register)

    def bits(self):
        return [
            f"{name}[{k}]" if thing.is_register else name
            for name, thing in self.visible("bits")
            for k in range(len(thing.values))
        ]

    def operand(self, taken, size=None):
        """A qubit, or a row of `size`, that cannot be one of `taken`, to which it is added."""
        options, indices = [], self.visible("int", lambda thing: thing.values)
        for name, thing in self.visible("qubits"):
            qubits = thing.values
            if not thing.is_register:
                options += [(name, qubits)] * (size is None)
            elif size is None:
                options += ((f"{name}[{k}]", [qubit]) for k, qubit in enumerate(qubits))
                for index, known in indices:
                    picked = [qubits[k % len(qubits)] for k in known.values]
                    wrap = "" if max(known.values) < len(qubits) else f" % {len(qubits)}"
                    options += [(f"{name}[{index}{wrap}]", picked)] * 2
            else:
                options += [(name, qubits)] * (size == len(qubits) and thing.is_writable) * 2
                for first in range(len(qubits) - size + 1) if self.version == 3 else ():
                    options.append((f"{name}[{first}:{first + size - 1}]", qubits[first:][:size]))
        options = [(text, qubits) for text, qubits in options if taken.isdisjoint(qubits)]
        if not options:
            return None
        text, qubits = self.choice(options)
        taken.update(qubits)
        return text

    def operands(self, count):
        taken = set()
        found = [self.operand(taken) for _ in range(count)]
        return None if None in found else ", ".join(found)


def on_qubits(subroutine):
    return any(each.kind == "qubits" for each in subroutine.parameters)


def is_writable(thing):
    return thing.is_writable
