"""Random programs: dynamic ones in OpenQASM 3, and straight ones as people lay them out."""

from itertools import count

WIDTH = 4


class DynamicProgram:
    def __init__(self, dice):
        self.dice, self.numbers = dice, count()

    def text(self):
        helper = self.block(2, "r", ["n"], ["m"], jumps=["return m;", "return measure r[0];"])
        body = self.block(3, "q", [], ["c[0]", "c[1]"], jumps=[], calls=True, length=5)
        turns = " ".join(f"ry({self.dice.random():.3f}) q[{k}];" for k in range(WIDTH))
        return (
            f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[{WIDTH}] q;\nbit[2] c;\n'
            f"def helper(qubit[{WIDTH}] r, int n) -> bit {{\nbit m;\n{helper}return m;\n}}\n"
            f"{turns}\nc[0] = measure q[1];\n{body}{turns}\n"
        )

    def block(self, depth, register, integers, bits, jumps, calls=False, length=2):
        state = register, integers, bits, jumps, calls
        return "".join(
            f"{self.statement(depth, *state)}  // remark {next(self.numbers)}\n"
            for _ in range(self.dice.randint(1, length))
        )

    def statement(self, depth, register, integers, bits, jumps, calls):
        dice, name = self.dice, f"v{next(self.numbers)}"
        shift = f"{dice.choice(integers)} + " if integers and dice.random() < 0.6 else ""
        a, b, c = (f"{register}[({shift}{k}) % {WIDTH}]" for k in dice.sample(range(WIDTH), 3))
        bit = dice.choice(bits)
        test = dice.choice([bit, f"!{bit}", f"{bit} == 1", *(f"{n} == 1" for n in integers)])
        loop_jumps = [*jumps, "break;", "continue;"]

        def inner(*, more=(), jumps=jumps, bits=bits, register=register):
            return self.block(depth - 1, register, [*integers, *more], bits, jumps, calls)

        def rotated():
            return f"{register}[{{{', '.join(map(str, dice.sample(range(WIDTH), WIDTH)))}}}]"

        simple = [
            lambda: f"cx {a}, {b};",
            lambda: f"crz({shift}0.7) {a}, {b}; h {b};",
            lambda: f"ccx {a}, {b}, {c};",
            lambda: f"swap {a}, {b};",
            lambda: f"if ({test}) cx {a}, {b};",
            lambda: dice.choice([f"{bit} = measure {a};", f"reset {a};", f"{bit} ^= 1;"]),
            *[lambda: f"if ({test}) {{ cx {a}, {b}; {dice.choice(jumps)} }}"] * (2 * bool(jumps)),
            *[lambda: f"{bit} = helper({rotated()}, {shift}1);"] * calls,
        ]
        compound = [
            lambda: f"if ({test}) {{\n{inner()}}} else {{\n{inner()}}}",
            lambda: f"if ({test}) cx {a}, {b}; else if ({bit}) cz {b}, {c}; else h {a};",
            lambda: f"for int {name} in [0:1] {{\n{inner(more=[name], jumps=loop_jumps)}}}",
            lambda: f"for uint {name} in {{2, 1}} cy {register}[{name}], {register}[0];",
            lambda: (
                f"int {name} = 0;\nwhile ({name} < 2) {{\n{name} += 1;\n{inner(jumps=loop_jumps)}}}"
            ),
            lambda: f"switch (int({bit})) {{\ncase 1 {{\n{inner()}}}\ndefault {{\n{inner()}}}\n}}",
            lambda: f"box {{\nlet {name} = {rotated()};\n{inner(register=name, jumps=[])}}}",
            lambda: f"{{\nbit {name} = measure {a};\n{inner(bits=[name, *bits])}}}",
            lambda: f"{{\nint {name} = {shift}2;\n{inner(more=[name])}}}",
            *[lambda: f"if (helper({rotated()}, 0)) {{\n{inner()}}}"] * calls,
        ]
        return dice.choice(simple + compound * bool(depth))()


def straight_program(dice):
    """OpenQASM 2 with several registers, its own gates, broadcasts, and comments everywhere."""
    qubits = ["a[0]", "a[1]", "b[0]", "b[1]", "t1[0]"]
    calls = [
        *("h {0}", "rz(pi / 3) {0}", "sx {0}", "u(1,-2e-1,3^2) {0}", "cx {0},{1}", "cz {0}, {1}"),
        *("cu3(1,2,3) {0},{1}", "rzz(0.3) {0},{1}", "swap {0},{1}", "pair(-1) {0},{1}"),
        *("ccx {0},{1},{2}", "cswap {0},{1},{2}", "triple(pi/5, 1+1) {0},{1},{2}"),
        *("rc3x {0},{1},{2},{3}", "cx a,b", "cry(1) t1[0], b", "barrier a, {0}"),
    ]
    lines = [
        'OPENQASM 2.0;  // remark version\ninclude "qelib1.inc";',
        "qreg a[2]; qreg b[2];  // remark registers",
        "gate pair(t) x, y { cp(t/2) x, y; t y; CX y, x; }",
        "gate triple(s, t) x, y, z {\n  pair(s - t) z, x;  // remark body\n  crx(-t^2) y, z;\n}",
        "qreg t1[1];",
    ]
    for number in range(dice.randint(2, 12)):
        call = dice.choice(calls).format(*dice.sample(qubits, 4))
        layouts = ["{0};", "{0};  // remark {1}", "// remark {1}\n{0};", "\n{0}; h a[0];"]
        layouts += ["{0} // remark {1}\n;", "creg c{1}[1]; {0};"]
        lines.append(dice.choice(layouts).format(call, number))
    return dice.choice(["\n", "\r\n"]).join("\n".join(lines).split("\n"))
