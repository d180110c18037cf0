"""Random programs with dense sections, and an interpreter's verdict on their parity networks.

python -m tests.passes.resynthesis.parity.programs 0 1000
"""

import random
import sys
from itertools import combinations

from qasmap_devices import Device
from tests.campaign.structured.trial import TOLERANCE
from tests.driver.candidates import map_by
from tests.passes.resynthesis.programs import COMB, HEAD, gap

HADAMARDS = [
    "h {0};",
    "ry(pi/2) {0}; rx(pi) {0};",
    "rz(pi/2) {0}; sx {0}; rz(pi/2) {0};",
    "U(pi/2, 0.3, -1.1) {0};",
    "rx(-pi/2) {0}; y {0};",
]
COUPLINGS = [
    "cp({2}) {0}, {1};",
    "crz({2}) {1}, {0};",
    "cx {0}, {1}; rz({2}) {1}; cx {0}, {1};",
    "cx {0}, {1}; x {0}; t {0}; p({2}) {1}; cx {0}, {1};",
    "h {1}; cz {0}, {1}; rx({2}) {1}; cz {1}, {0}; h {1};",
    "cx {0}, {1}; rz({2}) {1}; h {0}; h {1}; cx {1}, {0}; h {0}; h {1};",
    "zz({2}) {0}, {1};",
]
ANGLES = ["0.4", "-1.3", "pi/4", "pi/8", "pi", "a", "2*a"]
OTHERS = [
    "rx(a) {0};",
    "U(1, 2, 3) {0};",
    "cx {0}, {1};",
    "swap {0}, {1};",
    "ccx {0}, {1}, {2};",
    "cry(0.7) {0}, {1};",
    "c[0] = measure {0};",
    "reset {0};",
    "barrier {0}, {1};",
    "if (c[0]) x {0};",
    "if (c[0]) {{ cx {0}, {1}; }} else {{ h {2}; }}",
    "for int i in [1:n] {{ cp(0.2) {0}, {1}; }}",
]
ONE_WAY = Device("one-way", 8, tuple((k, k + 1) for k in range(7)), directed=True)


def section_of(generator, qubits):
    """A QFT in either order of gates, or a commuting layer, in one spelling or in many."""
    spellings = generator.choice([COUPLINGS, [generator.choice(COUPLINGS)]])
    band = generator.choice([3, 9, 9])
    pairs = [(a, b) for a, b in combinations(range(len(qubits)), 2) if b - a <= band]
    has_turns = generator.random() < 0.6
    if not has_turns:
        generator.shuffle(pairs)
    elif generator.random() < 0.5:
        pairs.sort(key=lambda pair: pair[::-1])
    turned = set()
    for a, b in pairs:
        if has_turns and a not in turned:
            turned.add(a)
            yield generator.choice(HADAMARDS).format(qubits[a])
        if generator.random() < 0.95:
            yield generator.choice(spellings).format(qubits[a], qubits[b], generator.choice(ANGLES))


def program_of(generator, width):
    def qubits(count):
        return [f"q[{qubit}]" for qubit in generator.sample(range(width), count)]

    def others():
        return [generator.choice(OTHERS).format(*qubits(3)) for _ in range(generator.randrange(3))]

    lines = others()
    for _ in range(generator.choice([1, 1, 2])):
        lines += [*section_of(generator, qubits(width - generator.randrange(2))), *others()]
    for intruder in others()[: generator.randrange(2)]:
        lines.insert(generator.randrange(len(lines)), intruder)
    declarations = [
        "input float a;\ninput int n;\ngate zz(b) r, u { cx r, u; rz(b) u; cx r, u; }",
        f"qubit[{width}] q;\nbit[2] c;",
    ]
    return HEAD + "\n".join(declarations + lines) + "\n"


def case_of(seed):
    """A program, a device and options."""
    generator = random.Random(seed)
    width = generator.choice([5, 6, 7])
    device = generator.choice([f"line:{width}", "ring:8", "grid:3x3", COMB, ONE_WAY])
    options = {
        "basis": generator.choice([None, "cz,rz,sx,x"]),
        "restore_layout": generator.random() < 0.2,
        "layout": generator.sample(range(width), width) if generator.random() < 0.2 else None,
        "objective": generator.choice(["swaps", "swaps", "depth"]),
    }
    return program_of(generator, width), device, options | {"effort": "fast", "threads": 1}


def check(seed):
    """Map the seed's case by parity networks, and return whether it has any."""
    text, device, options = case_of(seed)
    mapped = map_by("parity networks", text, device, **options)
    assert mapped is None or gap(text, mapped, "unitary") < TOLERANCE, seed
    return mapped is not None


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    sys.stdout.write(f"all right, {sum(map(check, seeds))} of {len(seeds)} by parity networks\n")
