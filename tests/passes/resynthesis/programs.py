"""Random programs full of multi-controlled gates, and an interpreter's verdict on their mappings.

python -m tests.passes.resynthesis.programs 0 1000
"""

import random
import sys

import qasmap
from qasmap_devices import Device
from tests.campaign.structured.behaviour import Subject, World, by_names, distance, layouts_in
from tests.campaign.structured.parser import Program
from tests.campaign.structured.trial import TOLERANCE

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
BASES = ["x", "x", "x", "z", "y", "h", "p(0.7)", "rz(a)", "ry(-1.2)", "U(1, 2, 3)", "mix(0.4)"]
NARROW = {1: ["h", "h", "x", "x", "y", "t", "rz(a)"], 2: ["cx", "cz", "ch", "crz(a)", "cp(2)"]}
NARROW |= {3: ["ccx", "cswap"]}
COMB = Device("comb", 12, (*((k, k + 1) for k in range(7)), (1, 8), (3, 9), (5, 10), (7, 11)))


def program_of(generator, width):
    def operands(count):
        chosen = range(count) if generator.random() < 0.3 else generator.sample(range(width), count)
        return ", ".join(f"q[{qubit}]" for qubit in chosen)

    def gate():
        if generator.random() < 0.65:
            count = generator.choice([1, 1, 2, 3])
            return f"{generator.choice(NARROW[count])} {operands(count)};"
        if generator.random() < 0.15:
            return f"{generator.choice(['', 'inv @ '])}oracle {operands(4)};"
        count, word = generator.randint(3, width - 1), generator.choice(["ctrl", "ctrl", "negctrl"])
        return f"{word}({count}) @ {generator.choice(BASES)} {operands(count + 1)};"

    def statement():
        bit = f"c[{generator.randrange(2)}]"
        return generator.choice(
            [
                *(gate() for _ in range(10)),
                f"{bit} = measure {operands(1)};",
                f"reset {operands(1)};",
                f"barrier {operands(2)};",
                f"if ({bit}) {gate()}",
                f"if ({bit}) {{ {gate()} }} else {{ {gate()} }}",
                f"for int i in [1:n] {{ {gate()} {gate()} }}",
            ]
        )

    lines = [
        "input float a;\ninput int n;\ngate mix(b) r { h r; p(b) r; }",
        "gate oracle k, l, m, r { x k; ctrl(3) @ z k, l, m, r; h m; }",
        f"qubit[{width + generator.choice([0, 0, 1])}] q;\nbit[2] c;",
        *(f"{generator.choice('hhhx')} q[{k}];" for k in range(width) if generator.random() < 0.85),
        *(statement() for _ in range(generator.randint(1, 5))),
        *(f"c[{bit}] = measure {operands(1)};" for bit in range(generator.randrange(3))),
    ]
    return HEAD + "\n".join(lines) + "\n"


def case_of(seed):
    """A program, a device and options."""
    generator = random.Random(seed)
    width = generator.choice([4, 5, 5, 7])
    size = width + generator.choice([0, 1, 1, 2, 3])
    device = generator.choice([f"line:{size}", f"ring:{size}", "grid:3x3", COMB])
    options = {
        "preserve": generator.choice(["unitary", "state", "counts"]),
        "basis": generator.choice([None, None, "cz,rz,sx,x"]),
        "optimize": generator.choice([0, 0, 0, 1]),
        "restore_layout": generator.random() < 0.2,
        "method": generator.choice(["auto"] * 6 + ["sipf", "steiner", "shortest-path"]),
        "objective": generator.choice(["swaps", "swaps", "depth"]),
    }
    return program_of(generator, width), device, options | {"effort": "fast", "threads": 1}


def gap(text, mapped, preserve):
    """How far apart the interpreter finds the two, in what `preserve` promises."""
    original = Subject(Program(text), preserve=preserve)
    result = Subject(Program(mapped), layouts_in(mapped, original.declared.qubits), preserve)
    return distance(original, result, World(1, 1), by_names({"c"}))


def check(seed):
    """Map the seed's case, and return whether it was resynthesized."""
    text, device, options = case_of(seed)
    mapped = qasmap.map_circuit(text, device, **options).qasm
    assert gap(text, mapped, options["preserve"]) < TOLERANCE, seed
    return "steps:" in mapped


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    sys.stdout.write(f"all right, {sum(map(check, seeds))} of {len(seeds)} resynthesized\n")
