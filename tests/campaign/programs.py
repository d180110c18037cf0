"""Random programs, with the repeats and special angles that passes look for."""

from itertools import combinations

INPUTS = {"alpha": 0.8317, "beta": -2.1943}

# By name: how many angles and how many qubits.
IN_BOTH = dict.fromkeys(["h", "x", "y", "z", "s", "sdg", "t", "tdg", "sx", "id"], (0, 1))
IN_BOTH |= dict.fromkeys(["rx", "ry", "rz", "p", "u1"], (1, 1))
IN_BOTH |= dict.fromkeys(["cx", "CX", "cy", "cz", "ch", "swap"], (0, 2))
IN_BOTH |= dict.fromkeys(["cp", "crx", "cry", "crz"], (1, 2))
IN_BOTH |= {"u2": (2, 1), "u3": (3, 1), "U": (3, 1), "cu": (4, 2), "ccx": (0, 3), "cswap": (0, 3)}
ONLY_IN_2 = {"sxdg": (0, 1), "u": (3, 1), "csx": (0, 2), "cu1": (1, 2), "cu3": (3, 2)}
ONLY_IN_2 |= {"rzz": (1, 2), "rxx": (1, 2), "rccx": (0, 3), "rc3x": (0, 4), "c3x": (0, 4)}
GATES = {2: IN_BOTH | ONLY_IN_2, 3: IN_BOTH | {"phase": (1, 1), "cphase": (1, 2)}}

CLASSICAL = ["cx", "cx", "cx", "cz", "cp", "swap", "x", "t", "rz", "ccx"]
PALETTES = [
    ["cx"],
    ["cx", "cx", "h", "t", "tdg", "s", "x"],
    ["cx", "cx", "rz", "t", "x", "swap"],
    ["ccx", "cx", "x", "h"],
    ["cz", "cp", "crz", "rx", "h"],
    ["cx", "cz", "cy", "h", "s", "sx", "swap"],
    CLASSICAL,
]
ANGLES = ["pi", "pi/2", "-pi/2", "pi/4", "-3*pi/4", "0", "2*pi", "pi/8", "0.3", "-0.3", "1e-3", "7"]
ANGLES += ["3/2", "1e-9", "pi/2 + 1e-7", "1.5707963", "sqrt(2.0)"]


class Program:
    def __init__(self, dice, width, length, palette=None):
        """A `palette` is all that it may use: nothing is defined, modified or measured."""
        self.dice, self.width = dice, width
        self.version = dice.choice([2, 2, 2, 3, 3])
        self.gates = dict(GATES[self.version])
        self.is_plain = palette is not None
        self.palette = list(palette or dice.choice([*PALETTES, *[self.gates] * 4]))
        self.unknowns = list(INPUTS) if self.version == 3 and dice.random() < 0.3 else []
        self.forks = 0 if self.is_plain else dice.choice([0, 0, 0, 0, 1, 2, 3])
        self.is_dynamic, self.said = self.forks > 0, []
        self.is_physical = self.version == 3 and dice.random() < 0.1
        cut = dice.choice([width, width, dice.randint(1, width)])
        self.registers = {name: size for name, size in (("q", cut), ("r", width - cut)) if size}
        self.qubits = [f"{name}[{k}]" for name, size in self.registers.items() for k in range(size)]
        if self.is_physical:
            self.registers, self.qubits = {}, [f"${k}" for k in range(width)]
        self.lines = [*self.opening(), *(self.statement(2) for _ in range(length))]
        if self.is_physical:
            self.lines.append(f"x {self.qubits[-1]};")

    def text(self):
        return "\n".join(self.lines) + "\n"

    def opening(self):
        library = "qelib1.inc" if self.version == 2 else "stdgates.inc"
        yield f'OPENQASM {self.version}.0;\ninclude "{library}";'
        yield from (f"input float {name};" for name in self.unknowns)
        for number in range(0 if self.is_plain else self.dice.choice([0, 0, 0, 0, 1, 2])):
            angles, qubits = "uv"[: self.dice.randint(0, 2)], "abe"[: self.dice.randint(1, 3)]
            angles = [f"{each}0" for each in angles]
            body = " ".join(self.call(qubits, angles) for _ in range(self.dice.randint(0, 5)))
            head = f"own{number}({', '.join(angles)})".removesuffix("()")
            yield f"gate {head} {', '.join(qubits)} {{ {body} }}"
            self.gates[f"own{number}"] = len(angles), len(qubits)
            self.palette += [f"own{number}"] * (1 + len(self.palette) // 6)
        forms = ("qreg {}[{}];", "creg {}[{}];"), ("qubit[{1}] {0};", "bit[{1}] {0};")
        quantum, classical = forms[self.version - 2]
        yield from (quantum.format(*each) for each in self.registers.items())
        if self.is_dynamic:
            yield from (classical.format("c", 2), classical.format("d", 1))

    def angle(self, unknowns):
        if unknowns and self.dice.random() < 0.5:
            form = self.dice.choice(["{}", "{}", "-{}", "{} / 2", "2 * {} + pi/4", "{} - {}"])
            return form.format(*self.dice.choices(unknowns, k=2))
        return self.dice.choice([*ANGLES, *[f"{self.dice.uniform(-7, 7):.4f}"] * 5])

    def call(self, qubits, unknowns):
        dice = self.dice
        name = dice.choice([n for n in self.palette if self.gates[n][1] <= len(qubits)] or ["h"])
        count, width = self.gates[name]
        angles = ", ".join(self.angle(unknowns) for _ in range(count))
        head = f"{name}({angles})" if count else name
        while self.version == 3 and not self.is_plain and dice.random() < 0.08:
            controls = ["ctrl", "negctrl"] * (width < min(len(qubits), 4))
            roots = ["pow(0.5)"] * (head in ("x", "z", "s", "t", "h", "swap", "cx"))
            modifier = dice.choice(["inv", "pow(2)", "pow(-1)", *controls, *roots])
            head, width = f"{modifier} @ {head}", width + (modifier in controls)
        return f"{head} {', '.join(dice.sample(qubits, width))};"

    def statement(self, depth):
        dice = self.dice
        if not self.is_plain and dice.random() < 0.15:
            return dice.choice([self.barrier, self.broadcast, self.loop, self.motif])(depth)
        if self.is_dynamic and dice.random() < 0.3:
            return self.measurement() if self.forks and dice.random() < 0.6 else self.branch(depth)
        if self.said and dice.random() < 0.15:
            return dice.choice(self.said[-3:])
        self.said.append(self.call(self.qubits, self.unknowns))
        return self.said[-1] + "  // remark\n" * (dice.random() < 0.05)

    def barrier(self, _depth):
        qubits = self.dice.sample(self.qubits, self.dice.randint(1, self.width))
        return f"barrier {', '.join(qubits)};"

    def broadcast(self, _depth):
        operand = self.dice.choice([*self.registers] or self.qubits)
        if "r" in self.registers and self.dice.random() < 0.5:
            return f"{self.dice.choice(['cx', 'cz'])} r[0], q;"
        return f"{self.dice.choice(['h', 't', 'x'])} {operand};"

    def motif(self, _depth):
        motifs = ["cx {0}, {1}; cx {1}, {0}; cx {0}, {1};", "cx {0}, {1}; t {1}; cx {0}, {1};"]
        motifs += ["h {0}; h {1}; cx {0}, {1}; h {0}; h {1};", "x {0}; cx {0}, {1}; x {0};"]
        if self.width < 2:
            return f"h {self.qubits[0]}; s {self.qubits[0]}; h {self.qubits[0]};"
        return self.dice.choice(motifs).format(*self.dice.sample(self.qubits, 2))

    def loop(self, depth):
        if self.version == 2 or not depth:
            return self.motif(depth)
        size, trip = self.registers.get("q", 0), f"k{depth}"
        forks, self.forks = self.forks, 0
        body, self.forks = self.body(depth), forks
        if size > 1 and self.dice.random() < 0.5:
            body += self.call([f"q[({trip} + {k}) % {size}]" for k in range(size)], [trip]) + "\n"
        return f"for int {trip} in [0:{self.dice.randint(0, 2)}] {{\n{body}}}"

    def body(self, depth):
        return "".join(self.statement(depth - 1) + "\n" for _ in range(self.dice.randint(1, 3)))

    def measurement(self):
        self.forks -= 1
        qubit, bit = self.dice.choice(self.qubits), self.dice.choice(["c[0]", "c[1]", "d[0]"])
        if self.dice.random() < 0.2:
            return f"reset {qubit};"
        return f"measure {qubit} -> {bit};" if self.version == 2 else f"{bit} = measure {qubit};"

    def branch(self, depth):
        dice = self.dice
        tests = ["c == 0", "c == 1", "c == 2", "d == 0", "d == 1"]
        tests += ["c[0]", "!c[1]", "c != 1", "c[0] != c[1]", "c[0] || d[0]"] * (self.version == 3)
        head = f"if ({dice.choice(tests)})"
        if self.version == 3 and depth and dice.random() < 0.5:
            otherwise = f" else {{\n{self.body(depth)}}}" if dice.random() < 0.5 else ""
            return f"{head} {{\n{self.body(depth)}}}{otherwise}"
        if self.forks and dice.random() < 0.1:
            return f"{head} {self.measurement()}"
        return f"{head} {self.call(self.qubits, self.unknowns)}"


def dense(dice, width):
    """Nearly every pair meets once, as in a Fourier transform or QAOA."""
    program = Program(dice, width, 0, CLASSICAL)
    gate, share = dice.choice(["cp(0.7)", "cz", "cx"]), dice.choice([0.5, 1])
    for a, b in combinations(program.qubits, 2):
        program.lines += [f"{gate} {a}, {b};"] * (dice.random() < share)
        program.lines += [f"h {b};"] * (dice.random() < 0.05)
    return program
