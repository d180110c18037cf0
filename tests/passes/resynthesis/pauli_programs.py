"""Random programs of Pauli rotations, and an interpreter's verdict on their networks.

python -m tests.passes.resynthesis.pauli_programs 0 1000
"""

import random
import sys
from itertools import pairwise
from unittest.mock import patch

import qasmap
from qasmap.base.options import Effort
from qasmap.driver import candidates
from qasmap.driver.competition import Competition
from qasmap.passes.resynthesis import pauli_networks
from qasmap_devices import Device, load_device
from tests.campaign.structured.trial import TOLERANCE
from tests.passes.resynthesis.programs import HEAD, gap

ANGLES = ["0.3", "-1.1", "pi/4", "-pi/4", "pi/2", "a", "-a", "2*a+1", "a*b"]
TO_Z = {"X": ("h", "h"), "Y": ("rx(pi/2)", "rx(-pi/2)"), "Z": ("id", "id")}
OTHERS = {1: ["h", "s", "sx", "y", "t", "U(1, a, pi)"], 2: ["cz", "swap", "crx(b)", "mix(a)"]}
OTHERS |= {3: ["ccx"]}
ONE_WAY_TREE = Device("tree", 7, ((1, 0), (1, 2), (3, 1), (3, 4), (5, 3), (5, 6)), directed=True)


def gadget(string, angle):
    """A rotation as a ladder of CX. `string` has an axis for each of some qubits."""
    into, back = ([f"{TO_Z[axis][k]} q[{q}];" for q, axis in string.items()] for k in range(2))
    ladder = [f"cx q[{a}], q[{b}];" for a, b in pairwise(string)]
    return " ".join([*into, *ladder, f"rz({angle}) q[{[*string][-1]}];", *ladder[::-1], *back])


def gadgets(generator, width, count, angles=ANGLES):
    def string():
        qubits = generator.sample(range(width), generator.randint(2, min(width, 8)))
        return {qubit: generator.choice("XYZ") for qubit in qubits}

    return "\n".join(gadget(string(), generator.choice(angles)) for _ in range(count))


def program_of(generator, width):
    def operands(count):
        return ", ".join(f"q[{qubit}]" for qubit in generator.sample(range(width + 1), count))

    def block():
        count = generator.choice([1, 1, 2, 3])
        other = f"{generator.choice(OTHERS[count])} {operands(count)};"
        return gadgets(generator, width, generator.randint(3, 7)) + other

    def statement():
        bit = f"c[{generator.randrange(2)}]"
        return generator.choice(
            [
                *(block() for _ in range(4)),
                f"{bit} = measure {operands(1)};",
                f"reset {operands(1)};",
                f"barrier {operands(2)};",
                f"delay[20ns] {operands(1)};",
                f"if ({bit}) x {operands(1)};",
                f"if ({bit}) {{ {block()} }} else {{ {block()} }}",
                f"for int i in [1:n] {{ {block()} if ({bit}) {{ break; }} }}",
                f"if ({bit}) {{ end; }}",
            ]
        )

    lines = [
        "input float a;\ninput float b;\ninput int n;",
        "gate mix(t) r, u { cx r, u; ry(t / 2) r; cy u, r; }",
        f"qubit[{width + 1}] q;\nbit[2] c;",
        block(),
        *(statement() for _ in range(generator.randint(0, 5))),
        *(f"c[{bit}] = measure {operands(1)};" for bit in range(generator.randrange(3))),
    ]
    return HEAD + "\n".join(lines) + "\n"


def case_of(seed):
    """A program, a device and options."""
    generator = random.Random(seed)
    width = generator.choice([3, 4, 5])
    device = generator.choice(["line:7", "ring:6", "grid:3x3", "all-to-all:6", ONE_WAY_TREE])
    device = load_device(device) if isinstance(device, str) else device
    options = {
        "basis": generator.choice([None, None, "cz,rz,sx,x"]),
        "restore_layout": generator.random() < 0.2,
        "objective": generator.choice(["swaps", "swaps", "swaps", "depth"]),
        "layout": generator.choice([None, None, generator.sample(range(6), width + 1)]),
    }
    return program_of(generator, width), device, options | {"effort": "fast", "threads": 1}


def map_by_networks(text, device, **options):
    """The result at -O3 with no other resynthesis, and the networks' own circuit or None."""
    found = []

    def network(*arguments):
        found.append(pauli_networks.synthesize_pauli_networks(*arguments))
        return found[-1]

    with (
        patch.dict(candidates.NETWORKS, {"Pauli networks": network}, clear=True),
        patch.dict(candidates.REWRITERS, clear=True),
        patch.object(Competition, "disqualify", side_effect=AssertionError("not proved")),
        patch.dict(pauli_networks._WIDEST_BEAM, {Effort.NORMAL: 16}),
    ):
        return qasmap.map_circuit(text, device, optimize=3, **options), found[0]


def check(seed):
    """Map the seed's case, and return whether it became networks."""
    text, device, options = case_of(seed)
    result, placed = map_by_networks(text, device, **options)
    assert gap(text, result.qasm, "unitary") < TOLERANCE, seed
    return placed is not None and result.swaps == 0


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    sys.stdout.write(f"all right, {sum(map(check, seeds))} of {len(seeds)} became networks\n")
