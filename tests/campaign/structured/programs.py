"""Random structured programs: small, valid, and with few names, so that their parts meet."""

import re
from contextlib import contextmanager

from tests.campaign.programs import GATES
from tests.campaign.structured.parser import LIBRARIES
from tests.campaign.structured.scopes import Scopes, Thing, is_writable, on_qubits

LIBRARY = {2: "qelib1.inc", 3: "stdgates.inc"}
# The last ones are gates that qasmap may have to define itself.
GATE_NAMES = {2: ["g", "m", "swap"] * 5 + ["sx", "rzz"], 3: ["g", "m"] * 8 + ["ecr", "rzz"]}
COMMON_GATES = ["cx", "cx", "cx", "cz", "h", "t", "rz", "rz", "rx", "rx", "crz", "x", "swap", "cp"]
TYPES = {"int": ["int", "int", "int[32]", "int[8]"], "float": ["float", "float[64]"]}
TYPES |= {"bool": ["bool"]}
DEFINITIONS = ["constant", "constant", "gate", "gate", "input", "extern", "variable", "alias"]
DEFINITIONS += ["classical_subroutine", "quantum_subroutine", "quantum_subroutine"]
BLOCKS = ["branch", "branch", "switch", "for_loop", "for_loop", "while_loop", "bare_block"]
FLOAT, INT = Thing("float"), Thing("int")


class Source(Scopes):
    """`files` holds the texts by name, and `features` says what they use.

    A method that makes a statement returns None if this is no place for one.
    """

    def __init__(self, generator):
        super().__init__(generator, 2 if generator.random() < 0.12 else 3)
        self.files, self.features = {}, set()
        self.width = self.declared_width = self.choice([2, 3, 3, 3, 4, 4])
        self.measurements = self.choice([0, 0, 0, 1, 2, 3])
        self.trips, self.in_loop, self.returns = 1, False, None
        self.blocks = self.choice([1, 1, 1, 2, 2, 3])
        lines = [f"OPENQASM {self.version}.0;", f'include "{LIBRARY[self.version]}";']
        if self.chance(0.15):
            lines.append(self.include("lib.inc"))
        lines += self.registers()
        lines.append(self.made("input") if self.version == 3 and self.chance(0.3) else None)
        definitions = DEFINITIONS if self.version == 3 else ["gate"]
        kinds = generator.choices(definitions, k=self.choice([1, 1, 2, 2, 2, 3]))
        lines += [self.made(kind) for kind in sorted(kinds, key=lambda kind: "routine" in kind)]
        for _ in range(self.choice([1, 2, 2, 3]) + 3 * (self.version == 2)):
            lines += [self.made(self.choice(definitions))] if self.chance(0.08) else []
            lines.append(self.statement_with_news(lines))
        lines.append(self.made("capture") if self.version == 3 and self.chance(0.07) else None)
        lines.append(self.made("many_conditions") if self.chance(0.02) else None)
        lines.append(self.made("long_run") if self.chance(0.0003) else None)
        lines.append(self.jump() if self.version == 3 and self.chance(0.05) else None)
        self.files["main.qasm"] = "\n".join(filter(None, lines)) + "\n"

    def statement_with_news(self, lines):
        """If a few attempts give one, a statement that uses a name that nothing has used yet."""
        words = re.findall(r"\w+", " ".join([*filter(None, lines), *self.files.values()]))
        wanted = {name for name in self.names if words.count(name) < 2} - {"c", "q", "r"}
        wanted = {*self.named("gate"), *self.named("subroutine")} & wanted or wanted
        before = self.measurements, self.blocks, self.features
        for _ in range(5 if wanted else 1):
            self.measurements, self.blocks, self.features = *before[:2], {*before[2]}
            text = self.statement(2)
            if wanted.intersection(re.findall(r"\w+", text)):
                break
        return text

    def made(self, kind, *arguments):
        if text := getattr(self, kind)(*arguments):
            self.features.add(kind)
        return text

    # Declarations

    def include(self, path):
        self.features.add("include")
        lines = [self.include("sub/lib.inc")] if path == "lib.inc" and self.chance(0.15) else []
        kinds = [self.choice(["constant", "constant", "classical_subroutine", "extern"]), "gate"]
        lines += (self.made(kind) for kind in kinds[-1 if self.version == 2 else 0 :])
        self.files[path] = "\n".join(filter(None, lines)) + "\n"
        return f'include "{path}";'

    def registers(self):
        cut = self.choice([self.width, self.width, self.width - 1])
        idle = self.choice([2, 3, 6]) if self.chance(0.12) else 0
        if idle:
            self.features.add("idle qubits")
            self.declared_width += idle
        if idle and self.chance(0.5):
            yield self.register("qubit", "idle", idle)
            idle = 0
        self.names["q"] = Thing("qubits", (*range(cut),), is_writable=not idle, is_register=True)
        yield self.register("qubit", "q", cut + idle)
        if cut < self.width:
            size = 1 if self.version == 2 else None
            self.names["r"] = Thing("qubits", (cut,), is_register=bool(size))
            yield self.register("qubit", "r", size)
        if self.measurements:
            self.names["c"] = Thing("bits", (0, 1), is_register=True)
            yield self.register("bit", "c", 2)

    def register(self, kind, name, size):
        if self.version == 2:
            return f"{'qreg' if kind == 'qubit' else 'creg'} {name}[{size}];"
        return f"{kind}[{size}] {name};" if size else f"{kind} {name};"

    def constant(self):
        kind = self.choice(["int", "int", "float", "float", "float", "duration"])
        others = self.visible(kind, lambda thing: thing.is_constant)
        if kind == "duration":
            value, values, type_ = self.choice(["20ns", "0.1us", "80dt"]), (), kind
        elif kind == "float":
            value, values, type_ = self.literal_angle(), (), self.choice(TYPES[kind])
            value = f"{self.choice(others)[0]} / 2 + 0.1" if others and self.chance(0.5) else value
        else:
            number, type_ = self.generator.randint(0, 2), self.choice([*TYPES[kind], "uint"])
            value, values = str(number), (number,)
            if others and self.chance(0.5):
                name, other = self.choice(others)
                value, values = f"{name} + 1", (other.values[0] + 1,)
        return f"const {type_} {self.declare(Thing(kind, values, is_constant=True))} = {value};"

    def input(self):
        kind = self.choice(["float", "float", "int", "int", "bool"])
        return f"input {self.choice(TYPES[kind])} {self.declare(Thing(kind))};"

    def variable(self):
        kind = self.choice(["int", "int", "float", "float", "bool"])
        value, name = self.expression(kind), self.declare(Thing(kind, is_writable=True))
        return f"{self.choice(TYPES[kind])} {name} = {value};"

    def alias(self):
        if "c" in self.registers_of_bits() and self.chance(0.5):
            text, size = self.choice([("c", 2), ("c[0:1]", 2), ("c[{1, 0}]", 2), ("c[1:1]", 1)])
            return f"let {self.declare(Thing('bits', (0,) * size, is_register=True))} = {text};"
        registers = self.visible("qubits", lambda t: t.is_register and len(t.values) > 1)
        if not registers:
            return None
        name, thing = self.choice(registers)
        i, j = self.generator.sample(range(len(thing.values)), 2)
        low, high = sorted([i, j])
        text, picked = self.choice(
            [
                (f"{name}[{i}]", [i]),
                (f"{name}[{low}:{high}]", range(low, high + 1)),
                (f"{name}[{high}:-1:{low}]", range(high, low - 1, -1)),
                (f"{name}[{{{i}, {j}}}]", [i, j]),
                (f"{name}[{i}:{i}] ++ {name}[{j}:{j}]", [i, j]),
            ]
        )
        qubits = tuple(thing.values[k] for k in picked)
        thing = Thing("qubits", qubits, is_writable=True, is_register=len(qubits) > 1)
        return f"let {self.declare(thing)} = {text};"

    def extern(self):
        parameters = self.choice([(), (INT,), (FLOAT,), (INT, FLOAT)])
        result = self.choice(["float", "float", "int", None])
        name = self.declare(Thing("subroutine", parameters=parameters, result=result), ["e", "ask"])
        kinds = ", ".join(self.choice(TYPES[each.kind]) for each in parameters)
        return f"extern {name}({kinds}){f' -> {result}' if result else ''};"

    def gate(self):
        count = self.choice([0, 1, 1, 2])
        width = min(self.width, self.choice([1, 2, 2, 3, 3, 3, 3, 3, 4]))
        with self.scope(is_definition=True):
            self.in_gate = True
            angles = [self.declare(FLOAT) for _ in range(count)]
            qubits = [self.declare(Thing("qubits", (k,))) for k in range(width)]
            body = [self.gate_call() for _ in range(self.choice([1, 2, 2]))]
            self.in_gate = False
        thing = Thing("gate", tuple(range(width)), parameters=(FLOAT,) * count)
        head = f"{self.declare(thing, GATE_NAMES[self.version])}({', '.join(angles)})"
        return f"gate {head.removesuffix('()')} {', '.join(qubits)} {braced(body)}"

    def classical_subroutine(self):
        has_effect = self.chance(0.6)
        parameters = [Thing("array", is_writable=True)] * has_effect
        parameters += self.generator.choices([INT, FLOAT], k=self.generator.randint(0, 1))
        text = self.subroutine(parameters, self.choice(["float", "float", "int", None]))
        if has_effect and not self.named("array"):
            name = self.declare(parameters[0], ["memory"])
            text += f"\narray[float[64], 2] {name} = {{0.25, -0.5}};"
        return text

    def quantum_subroutine(self):
        shapes = self.choice([[1], [1, 1], [1, 1], [2], [1, 2], [1, 1, 1]][: 2 * self.width])
        qubits = iter(range(self.width + 1))
        parameters = [
            Thing("qubits", (*(next(qubits) for _ in range(size)),), False, True, size > 1)
            for size in shapes
        ]
        extras = [INT, FLOAT, FLOAT, Thing("int", (0, 1))]
        parameters += self.generator.choices(extras, k=self.generator.randint(0, 2))
        results = [None, None, "int", "float", *["bit"] * 3 * (self.measurements > 0)]
        return self.subroutine(parameters, self.choice(results))

    def subroutine(self, parameters, result):
        before, name = self.measurements, self.new_name(["f", "sub"])
        with self.scope(is_definition=True):
            self.returns = result or "nothing"
            heads = [f"{self.type_of(each)} {self.declare(each)}" for each in parameters]
            body = [self.effect()] if self.named("array") else []
            is_quantum = bool(self.named("qubits"))
            count = self.generator.randint(is_quantum, 1 + is_quantum)
            body += [self.statement(1) for _ in range(count)]
            body += [self.return_statement()] if result else []
            self.returns = None
        made, self.measurements = before - self.measurements, before
        self.names[name] = Thing(
            "subroutine", parameters=tuple(parameters), result=result, measurements=made
        )
        return f"def {name}({', '.join(heads)}){f' -> {result}' if result else ''} {braced(body)}"

    def type_of(self, thing):
        if thing.kind == "qubits":
            return f"qubit[{len(thing.values)}]" if thing.is_register else "qubit"
        if thing.kind == "array":
            return "mutable array[float[64], 2]"
        return self.choice(TYPES[thing.kind])

    # Simple statements

    def statement(self, depth, may_declare=True):
        kinds = ["gate_call"] * 6 * bool(self.named("qubits")) + ["measurement"] * 3
        if self.version == 2:
            kinds += ["barrier", "conditioned", "conditioned", "conditioned"]
        else:
            kinds += ["subroutine_call"] * 12 + ["assignment"] * 2 + ["effect"]
            kinds += [self.choice(["delay", "barrier", "broadcast"])]
            kinds += BLOCKS * depth * (self.blocks > 0)
            if not self.is_global():
                kinds += ["variable", self.choice(["alias", "constant"])] * may_declare
                kinds += ["guarded_jump"] * (3 if self.in_loop or self.returns else 1)
        for kind in self.generator.choices(kinds, k=20):
            self.blocks -= kind in BLOCKS
            if text := self.made(kind, *[depth - 1] * (kind in BLOCKS)):
                return text
        return "{ }" if self.version == 3 else ""

    def gate_call(self, name=None):
        own = self.named("gate")
        library = LIBRARIES[LIBRARY[self.version]]
        name = name or self.choice(
            self.choice([COMMON_GATES, COMMON_GATES, [*library, "U"], *[own] * 5]) or ["cx"]
        )
        if name in own:
            count, width = len(self.names[name].parameters), len(self.names[name].values)
        elif name in (*library, "U") and name not in self.names:
            count, width = GATES[self.version][name]
        else:
            return None
        if self.version == 3 and self.in_gate and self.chance(0.05):
            name, count, width = "gphase", 1, 0
        head = f"{name}({', '.join(self.real() for _ in range(count))})".removesuffix("()")
        while self.version == 3 and self.chance(0.3 if self.in_gate or name in own else 0.12):
            modifier = self.choice(["ctrl", "ctrl", "negctrl", "inv", "inv", "pow", "pow"])
            if modifier == "pow":
                modifier = f"pow({self.exponent(width, name in own or count > 1, head)})"
            head, width = f"{modifier} @ {head}", width + modifier.endswith("ctrl")
            self.features.add("modifier")
        # Four qubits take hundreds of gates, and so most of the time.
        if width > 3 and name not in own and self.chance(0.9):
            return None
        operands = self.operands(width)
        return None if operands is None else f"{head} {operands}".strip() + ";"

    def exponent(self, width, is_composite, head):
        """A root or an unknown power only where it needs no matrix that is unknown, mostly."""
        options = ["2", "-1", "-2", *self.named("int", lambda thing: thing.values)]
        if not is_composite or "(" not in head or self.chance(0.1):
            options += ["0.5", "0.5", "-0.25", "1.5"]
            options += (self.named("float") + self.named("int")) * (width < 3)
        return self.choice(options)

    def broadcast(self):
        row = self.operand(set(), 2)
        return row and "rx" not in self.names and f"rx({self.real()}) {row};"

    def spend_measurements(self, count):
        is_affordable = count * self.trips <= self.measurements
        self.measurements -= count * self.trips * is_affordable
        return is_affordable

    def measurement(self):
        qubit, bits = self.operands(1), self.bits()
        if not qubit or not self.spend_measurements(1):
            return None
        if not bits or self.chance(0.1):
            return f"reset {qubit};"
        if self.version == 2 or self.chance(0.2):
            return f"measure {qubit} -> {self.choice(bits)};"
        return f"{self.choice(bits)} = measure {qubit};"

    def conditioned(self):
        operation = self.registers_of_bits() and self.gate_call()
        return operation and f"if (c == {self.choice('0112')}) {operation}"

    def barrier(self):
        qubits = self.operands(self.choice([1, 2]))
        return qubits and f"barrier {qubits};"

    def delay(self):
        durations = ["100ns", "40dt", *self.named("duration") * 4]
        durations += [f"{name} * 20ns" for name in self.named("int", lambda t: t.values) * 2]
        qubits = self.operands(self.choice([1, 2]))
        return qubits and f"delay[{self.choice(durations)}] {qubits};"

    def assignment(self):
        kind = self.choice(["int", "float", "bool"])
        if names := self.named(kind, is_writable):
            symbol = "=" if kind == "bool" else self.choice(["=", "+=", "-="])
            return f"{self.choice(names)} {symbol} {self.expression(kind)};"
        if bits := self.bits() if self.chance(0.2) else None:
            return f"{self.choice(bits)} = {self.choice([*bits, '1'])};"
        return None

    def effect(self):
        if not (arrays := self.named("array", is_writable)):
            return None
        # With a call on the right, it would be open when the left is read.
        element, change = f"{self.choice(arrays)}[{self.choice('001')}]", self.real(0)
        return f"{element} += {change if '(' not in change else 0.5};"

    def subroutine_call(self):
        if not (callees := self.visible("subroutine")):
            return None
        name, thing = self.choice([*callees, *[c for c in callees if on_qubits(c[1])] * 2])
        call = self.call(name, thing)
        if not call or not self.spend_measurements(thing.measurements):
            return None
        targets = self.bits() if thing.result == "bit" else self.named(thing.result, is_writable)
        forms = [f"{target} = {call};" for target in targets]
        if thing.result and (qubit := self.operands(1)) and "ry" not in self.names:
            forms += [f"ry({call}) {qubit};"] * (thing.result == "float") * 2
            forms += [f"if ({call} == 1) ry(0.7) {qubit};"] * (thing.result != "float") * 2
        return self.choice([*forms, f"{call};"])

    def capture(self):
        """A definition that reads a constant, called where the constant's name is hidden."""
        name = self.declare(Thing("float", is_constant=True))
        lines = [f"const float {name} = {self.literal_angle()};"]
        for _ in range(10):
            before = set(self.names)
            definition = self.choice([self.gate, self.gate, self.quantum_subroutine])()
            (callee,) = self.names.keys() - before
            if name in re.findall(r"\w+", definition.partition("{")[2]):
                break
            del self.names[callee]
        else:
            return lines[0]
        with self.loop(2):
            self.names[name] = Thing("int", (2, 3))
            is_gate = self.names[callee].kind == "gate"
            call = self.gate_call(callee) if is_gate else self.subroutine_call()
        head = self.choice([f"for int {name} in [2:3] {{", f"{{\n  int {name} = 2;"])
        return "\n".join([*lines, definition, head, f"  {call or ''}", "}"])

    def many_conditions(self):
        """More than can be tried case by case. One qubit decides all, so the run forks once."""
        pairs = self.visible("gate", lambda thing: len(thing.values) == 2 and not thing.parameters)
        name = self.choice([name for name, _ in pairs] or ["cx", "cy"])
        taken = set()
        measured, *pair = (self.operand(taken) for _ in range(3))
        if None in pair or not self.registers_of_bits():
            return None
        calls = (f"{name} {', '.join(self.generator.sample(pair, 2))};" for _ in range(12))
        return "\n".join(f"measure {measured} -> c[0];\nif (c == 1) {call}" for call in calls)

    def long_run(self):
        """So many angles of 12 digits that their errors add up to the verifier's tolerance."""
        forms = ["rz({0}) {1};", "rx({0}) {1};", "cx {2};"]
        return "\n".join(
            self.choice(forms).format(self.rounded_angle(), self.operands(1), self.operands(2))
            for _ in range(6000)
        )

    # Control flow

    def return_statement(self):
        if self.returns == "bit":
            self.measurements -= 1
            qubit = self.operands(1)
            return f"return measure {qubit};" if qubit else "return 1;"
        return (
            "return;" if self.returns == "nothing" else f"return {self.expression(self.returns)};"
        )

    def jump(self):
        words = ["break", "continue"] * 3 * self.in_loop + ["return"] * 5 * bool(self.returns)
        word = self.choice([*words, "end"])
        self.features.add(word)
        return self.return_statement() if word == "return" else f"{word};"

    def guarded_jump(self):
        head = f"if ({self.condition()})"
        if self.chance(0.5):
            return f"{head} {self.jump()}"
        return f"{head} {braced([self.gate_call(), self.jump()])}"

    def statements(self, depth):
        return [self.statement(depth) for _ in range(self.choice([1, 1, 2]))]

    def body(self, depth):
        with self.scope():
            return self.statement(0, False) if self.chance(0.3) else braced(self.statements(depth))

    def bare_block(self, depth):
        with self.scope():
            return braced(self.statements(depth))

    def branch(self, depth):
        text = f"if ({self.condition()}) {self.body(depth)}"
        return f"{text} else {self.body(depth)}" if self.chance(0.4) else text

    def switch(self, depth):
        subject, labels = self.unknown_integer(), self.generator.sample(range(4), 3)
        constants = self.visible("int", lambda thing: thing.is_constant)
        first, second, third = map({t.values[0]: n for n, t in constants}.get, labels, labels)
        heads = [f"case {first}, {second}", self.choice([f"case {third}", "default"])]
        return f"switch ({subject}) {braced(f'{h} {self.bare_block(0)}' for h in heads)}"

    @contextmanager
    def loop(self, trips):
        outer = self.trips, self.in_loop
        self.trips, self.in_loop = self.trips * max(trips, 1), True
        with self.scope():
            yield
        self.trips, self.in_loop = outer

    def for_loop(self, depth):
        options = [("[0:1]", (0, 1)), ("[0:2]", (0, 1, 2)), ("[2:-1:1]", (2, 1))]
        options += [("{2, 0}", (2, 0)), ("[1:1]", (1,)), ("[0:2:3]", (0, 2))]
        for name, thing in self.visible("int", lambda thing: not thing.is_writable):
            known = tuple(range(max(thing.values) + 1)) if thing.values else ()
            options += [(f"[0:{name}]", known)] * 3
        text, values = self.choice(options)
        with self.loop(len(values) or 3):
            head = f"for {self.choice(TYPES['int'])} {self.declare(Thing('int', values))} in {text}"
            is_bare = self.chance(0.25)
            return (
                f"{head} {self.statement(0, False) if is_bare else braced(self.statements(depth))}"
            )

    def while_loop(self, depth):
        """It counts its trips first, so that it ends whatever its body does."""
        with self.scope():
            counter = self.declare(INT)
            bound = self.choice(["2", *self.named("int", lambda thing: thing.is_constant) * 2])
            test = f"{counter} < {bound}" + (
                f" && ({self.condition()})" if self.chance(0.4) else ""
            )
            with self.loop(2):
                body = braced([f"{counter} += 1;", *self.statements(depth)])
        return braced([f"int {counter} = 0;", f"while ({test}) {body}"])


def braced(statements):
    lines = "\n".join(filter(None, statements)).splitlines()
    return "\n  ".join(["{", *lines]) + "\n}"
