"""Random programs of the kinds that resynthesis looks for, flat or inside control flow."""

from itertools import combinations, pairwise

SMALL_ANGLES = ["1e-4", "-3e-4", "0.001", "-0.002", "0.004", "2*pi + 1e-4", "0"]
LARGE_ANGLES = ["0.3", "-1.1", "2.5", "pi/4", "pi/2", "-pi/8", "pi"]
UNKNOWN_ANGLES = ["alpha", "-alpha", "beta / 2", "2 * beta + 0.4", "alpha - beta"]
ONE_QUBIT_CLIFFORDS = ["h", "h", "s", "sdg", "x", "y", "z", "sx", "rz(pi/2)", "ry(-pi/2)"]
INTO_Z = {
    "X": [("h", "h"), ("ry(-pi/2)", "ry(pi/2)")],
    "Y": [("rx(pi/2)", "rx(-pi/2)"), ("sdg {0}; h", "h {0}; s")],
    "Z": [("", "")],
}
KINDS = ["gadgets", "cliffords", "cx_network", "fourier", "dense_layer", "sparse_layer", "steps"]
KINDS += ["toffolis", "own_gate", "one_qubit_layer"]


class Source:
    def __init__(self, generator, is_structured):
        self.generator, self.features = generator, set()
        self.version = 3 if is_structured else generator.choice([2, 2, 3])
        self.width = generator.choice([3, 4, 4, 5, 6] if is_structured else [3, 4, 5, 6, 7, 9])
        self.has_unknowns = self.version == 3 and generator.random() < 0.3
        self.forks, self.definitions = 2, []
        self.qubits = [f"q[{k}]" for k in range(self.width)]
        self.kinds = generator.sample(KINDS, generator.choice([1, 1, 2, 3]))
        count = generator.randint(1, 4 if is_structured else 3)
        blocks = [self.statement(2) if is_structured else self.block() for _ in range(count)]
        ends = ["", "", "", self.cliffords(self.qubits), self.one_qubit_layer(self.qubits)]
        body = [generator.choice(ends), *blocks, self.ending()]
        self.text = "\n".join(filter(None, [*self.opening(), *body])) + "\n"

    def opening(self):
        library = "qelib1.inc" if self.version == 2 else "stdgates.inc"
        yield f'OPENQASM {self.version}.0;\ninclude "{library}";'
        if self.version == 3:
            yield "input float alpha;\ninput float beta;" * self.has_unknowns
            yield "input int n;" * ("run-time loop" in self.features)
            yield "gate rzz(u) a, b { cx a, b; rz(u) b; cx a, b; }"
        yield from self.definitions
        size = self.width + self.generator.choice([0, 0, 0, 1])
        yield (
            f"qreg q[{size}];\ncreg c[4];" if self.version == 2 else f"qubit[{size}] q;\nbit[4] c;"
        )

    def angle(self, may_be_unknown=True):
        unknown = [UNKNOWN_ANGLES] * (self.has_unknowns and may_be_unknown)
        known = [f"{self.generator.uniform(-3, 3):.4f}"]
        return self.generator.choice(
            self.generator.choice([SMALL_ANGLES, LARGE_ANGLES, known, known, *unknown])
        )

    def measurement(self, qubit, bit):
        return (
            f"measure {qubit} -> c[{bit}];" if self.version == 2 else f"c[{bit}] = measure {qubit};"
        )

    def ending(self):
        """Often a CX network with phases, and then measurements, some of them early."""
        generator = self.generator
        count = min(self.width, generator.choice([0, 1, 2, 3, 3, 4]))
        lines = [self.cx_network(self.qubits)] * (generator.random() < 0.5)
        lines += ["barrier q;"] * (generator.random() < 0.2)
        for bit, qubit in enumerate(generator.sample(self.qubits, count)):
            lines.append(self.measurement(qubit, generator.choice([bit] * 9 + [0])))
            lines += [f"cx {self.operands(self.qubits, 2)};"] * (generator.random() < 0.15)
        return "\n".join(lines)

    def operands(self, qubits, count):
        return ", ".join(self.generator.sample(qubits, count))

    # Structure

    def statement(self, depth):
        generator, qubit = self.generator, self.generator.choice(self.qubits)
        forms = ["block", "block", "barrier", "reset", "measurement", "conditioned", "ladder loop"]
        forms += ["branch", "loop", "run-time loop", "subroutine"] * bool(depth)
        form = generator.choice(forms)
        if form in ("reset", "measurement", "conditioned", "branch"):
            form = form if self.forks and depth == 2 else "block"
            self.forks -= form != "block"
        self.features.add(form)
        test = f"{self.measurement(qubit, 3)}\nif ({generator.choice(['c[3]', 'c == 0'])})"
        match form:
            case "barrier":
                return f"barrier {self.operands(self.qubits, generator.randint(1, self.width))};"
            case "reset":
                return f"reset {qubit};"
            case "measurement":
                return self.measurement(qubit, generator.randrange(4))
            case "conditioned":
                return f"{test} cp({self.angle()}) {self.operands(self.qubits, 2)};"
            case "branch":
                otherwise = f" else {{\n{self.block()}\n}}" * (generator.random() < 0.5)
                return f"{test} {{\n{self.statement(depth - 1)}\n}}{otherwise}"
            case "loop" | "run-time loop":
                last = generator.randint(1, 3) if form == "loop" else "n"
                return f"for int k{depth} in [1:{last}] {{\n{self.statement(depth - 1)}\n}}"
            case "ladder loop":
                gate = generator.choice(["cx", f"cp({self.angle()})", f"rzz({self.angle()})"])
                more = generator.choice(["", f"rx({self.angle()}) q[i];", "h q[0];"])
                return f"for int i in [0:{self.width - 2}] {{\n{gate} q[i], q[i + 1];\n{more}\n}}"
            case "subroutine":
                body = self.cx_network(["r0", "r1", "r2"]) + f"\ncp({self.angle(False)}) r0, r1;"
                name = f"f{len(self.definitions)}"
                self.definitions.append(f"def {name}(qubit r0, qubit r1, qubit r2) {{\n{body}\n}}")
                return "\n".join(f"{name}({self.operands(self.qubits, 3)});" for _ in range(2))
        return self.block()

    def block(self):
        kind = self.generator.choice(self.kinds)
        self.features.add(kind)
        count = self.generator.choice([self.width, self.generator.randint(3, self.width)])
        qubits = self.generator.sample(self.qubits, count)
        return getattr(self, kind)(qubits if self.generator.random() < 0.5 else sorted(qubits))

    # Kinds

    def gadgets(self, qubits):
        return "\n".join(self.gadget(qubits) for _ in range(self.generator.randint(1, 6)))

    def gadget(self, qubits, angle=None):
        """A rotation about a Pauli string, with a chain of CX or a star."""
        generator = self.generator
        support = [each for each in qubits if generator.random() < 0.75] or qubits[:2]
        changes = [(generator.choice(INTO_Z[generator.choice("XYZ")]), each) for each in support]
        before, after = (
            [f"{pair[side].format(qubit)} {qubit};" for pair, qubit in changes if pair[side]]
            for side in (0, 1)
        )
        star = [(each, support[-1]) for each in support[:-1]]
        ladder = [f"cx {a}, {b};" for a, b in generator.choice([[*pairwise(support)], star])]
        rotation = f"rz({angle or self.angle()}) {support[-1]};"
        return "\n".join([*before, *ladder, rotation, *ladder[::-1], *after])

    def cliffords(self, qubits):
        def gate():
            if self.generator.random() < 0.45:
                return f"{self.generator.choice(ONE_QUBIT_CLIFFORDS)} {self.operands(qubits, 1)};"
            name = self.generator.choice(["cx", "cx", "cz", "cy", "swap"])
            return f"{name} {self.operands(qubits, 2)};"

        return "\n".join(gate() for _ in range(self.generator.choice([4, 12, 40])))

    def cx_network(self, qubits):
        forms = ["cx {0}, {1};"] * 8 + ["swap {0}, {1};", "cx {0}, {1}; cx {1}, {0};", "x {0};"]
        forms += self.generator.choice([[], [], ["t {0};", "cz {0}, {1};"]])
        chosen = self.generator.choices(forms, k=self.generator.choice([2, 6, 20]))
        return "\n".join(each.format(*self.generator.sample(qubits, 2)) for each in chosen)

    def fourier(self, qubits):
        generator, lines = self.generator, []
        name, sign = "cu1" if self.version == 2 else "cp", generator.choice(["", "-"])
        opened = "u1({0}/2) {1}; cx {1}, {2}; u1(-({0}/2)) {2}; cx {1}, {2}; u1({0}/2) {2};"
        form = generator.choice([name + "({0}) {1}, {2};"] * 2 + [opened])
        base, reach = generator.choice([2, 2, 8]), generator.choice([2, 9, 9])
        for first, target in enumerate(qubits):
            lines.append(f"h {target};")
            for distance, control in enumerate(qubits[first + 1 :][:reach], 1):
                lines.append(form.format(f"{sign}pi/{base**distance}", control, target))
        if generator.random() < 0.5:
            lines += [f"swap {qubits[k]}, {qubits[~k]};" for k in range(len(qubits) // 2)]
        return "\n".join(lines[::-1] if sign and form != opened else lines)

    def layer(self, pairs):
        forms = [
            "rzz({0}) {1}, {2};",
            "cx {1}, {2}; rz({0}) {2}; cx {1}, {2};",
            "crz({0}) {1}, {2};",
        ]
        form = self.generator.choice([forms[0], *forms])
        return "\n".join(form.format(self.angle(), *pair) for pair in pairs)

    def dense_layer(self, qubits):
        share = self.generator.choice([0.7, 1, 1])
        pairs = [each for each in combinations(qubits, 2) if self.generator.random() < share]
        return f"{self.layer(pairs)}\n{self.one_qubit_layer(qubits)}"

    def sparse_layer(self, qubits):
        chord = [self.generator.sample(qubits, 2)] * (self.generator.random() < 0.5)
        return f"{self.layer([*pairwise(qubits), *chord])}\n{self.one_qubit_layer(qubits)}"

    def one_qubit_layer(self, qubits):
        gate = self.generator.choice(["h", "x", f"rx({self.angle()})", f"ry({self.angle()})"])
        return "\n".join(f"{gate} {each};" for each in qubits if self.generator.random() < 0.9)

    def steps(self, qubits):
        """One step, several times over, maybe with barriers between."""
        step = self.generator.choice([self.sparse_layer, self.dense_layer, self.gadget])(qubits[:6])
        between = self.generator.choice(["\n", f"\nbarrier {', '.join(qubits)};\n"])
        return between.join([step] * self.generator.randint(2, 4))

    def toffolis(self, qubits):
        forms = ["ccx {0}, {1}, {2};"] * 3 + ["cx {0}, {1};", "x {0};", "h {0};"]
        if self.version == 3:
            forms.append(f"ctrl(2) @ p({self.angle()}) {{0}}, {{1}}, {{2}};")
        chosen = self.generator.choices(forms, k=self.generator.randint(2, 7))
        return "\n".join(each.format(*self.generator.sample(qubits, 3)) for each in chosen)

    def own_gate(self, qubits):
        name, own = f"g{len(self.definitions)}", ["a", "b", "e"]
        body = self.generator.choice([self.cliffords(own), self.gadget(own, "u / 2")])
        self.definitions.append(f"gate {name}(u) a, b, e {{\n{body}\n{self.gadget(own, 'u')}\n}}")
        heads = [name, *[f"inv @ {name}"] * (self.version == 3)]
        calls = self.generator.choices(heads, k=2)
        return "\n".join(f"{each}({self.angle()}) {self.operands(qubits, 3)};" for each in calls)
