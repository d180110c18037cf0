"""Random programs of narrow rotations, and an interpreter's verdict on their clusters.

python -m tests.passes.resynthesis.clusters.programs 0 1000
"""

import random
import sys

from qasmap_devices import Device
from tests.campaign.structured.trial import TOLERANCE
from tests.driver.candidates import map_by
from tests.passes.resynthesis.pauli_programs import ANGLES, ONE_WAY_TREE, gadget
from tests.passes.resynthesis.programs import HEAD, gap

OTHERS = [
    "h {0};",
    "sx {0}; y {1};",
    "U(1, a, pi) {0};",
    "crz(b) {0}, {1};",
    "c[0] = measure {0};",
    "reset {0};",
    "barrier {0}, {1};",
    "delay[20ns] {0};",
    "if (c[0]) x {0};",
    "if (c[0]) {{ s {0}; }} else {{ h {1}; }}",
    "for int i in [1:n] {{ rx(a) {0}; }}",
]

MIXERS = ["rx(b) q;", "ry(0.4) q[0]; rz(a) q;", "rx(0.2) q; barrier q;", "h q;"]
SPLIT = Device("split", 10, tuple((k, k + 1) for k in range(9) if k != 3))


def step_of(generator, width):
    """Terms on a few overlapping sets of qubits: diagonal ones, or any."""
    axes = generator.choice(["Z", "XYZ", "XZ"])
    angles = [each for each in ANGLES if each != "pi/2"]
    for _ in range(generator.randint(2, 4)):
        qubits = generator.sample(range(width), generator.randint(2, min(width, 4)))
        for _ in range(generator.randint(1, 5)):
            chosen = generator.sample(qubits, generator.randint(1, len(qubits)))
            yield gadget(
                {each: generator.choice(axes) for each in chosen}, generator.choice(angles)
            )


def case_of(seed):
    """A program with a qubit that no term uses, a device and options."""
    generator = random.Random(seed)
    width = generator.choice([3, 4, 5])
    lines = ["input float a;\ninput float b;\ninput int n;", f"qubit[{width + 1}] q;\nbit[1] c;"]
    for _ in range(generator.randint(1, 3)):
        step = list(step_of(generator, width))
        if generator.random() < 0.4:
            step = [*dict.fromkeys(step), generator.choice(MIXERS)] * generator.randint(2, 3)
        lines += step
        for other in generator.sample(OTHERS, generator.randrange(4)):
            lines.append(other.format(*(f"q[{k}]" for k in generator.sample(range(width + 1), 2))))
    device = generator.choice(["line:7", "ring:6", "grid:3x3", "all-to-all:6", ONE_WAY_TREE, SPLIT])
    places = range(4, 10) if device is SPLIT else range(6)
    options = {
        "basis": generator.choice([None, "cz,rz,sx,x"]),
        "restore_layout": generator.random() < 0.25,
        "objective": generator.choice(["swaps", "swaps", "depth"]),
        "layout": generator.choice([None, None, generator.sample(places, width + 1)]),
    }
    return HEAD + "\n".join(lines) + "\n", device, options | {"effort": "fast", "threads": 1}


def check(seed):
    """Map the seed's case by clusters, and return whether that applied."""
    text, device, options = case_of(seed)
    mapped = map_by("clusters", text, device, **options)
    assert mapped is None or gap(text, mapped, "unitary") < TOLERANCE, seed
    return mapped is not None


if __name__ == "__main__":
    seeds = range(*map(int, sys.argv[1:]))
    sys.stdout.write(f"all right, {sum(map(check, seeds))} of {len(seeds)} by clusters\n")
