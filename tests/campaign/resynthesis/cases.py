"""A seed's combination of a program that invites resynthesis, a chip and options."""

import random
from typing import NamedTuple

from tests.campaign.cases import add_island, basis_of, chip_of
from tests.campaign.resynthesis.programs import Source
from tests.campaign.trial import is_broken


class Case(NamedTuple):
    seed: int
    text: str
    features: set
    chip: dict
    """The fields of a device file."""
    mapping: dict
    level: int
    """Of `optimize`."""
    preserve: str
    tolerance: float


def case_of(seed):
    """An even seed gives a flat program, and an odd one a structured program."""
    generator = random.Random(f"resynthesis {seed}")
    source = Source(generator, is_structured=seed % 2)
    size = source.width + generator.choice([1, 1, 2, 3])
    may_be_broken = generator.random() < 0.2
    while is_broken(chip := chip_of(generator, size)) and not may_be_broken:
        pass
    if generator.random() < 0.05:
        add_island(generator, chip)
    declared = int(
        source.text.partition("q[" if source.version == 2 else "qubit[")[2].split("]")[0]
    )
    has_layout = generator.random() < 0.15
    mapping = {
        "optimize": generator.choice([3, 3, 3, 3, 0, 0, 1, 2]),
        "objective": generator.choice(["swaps", "swaps", "swaps", "depth", "depth", "fidelity"]),
        "method": generator.choice(["auto"] * 12 + ["sipf", "beam", "steiner", "shortest-path"]),
        "layout": generator.sample(range(size), declared) if has_layout else "auto",
        "basis": generator.choice([None, None, "cz,rz,sx,x", "cz,rz,sx,x", basis_of(generator)]),
        "restore_layout": generator.random() < 0.15,
        "effort": generator.choice(["fast", "fast", "fast", "normal"]),
        "threads": 1,
    }
    level = generator.choice([1, 2, 3, 3])
    preserve = generator.choice(["unitary", "unitary", "state", "counts", "counts"])
    tolerance = generator.choice([0, 0, 0, 0.001, 0.01])
    return Case(seed, source.text, source.features, chip, mapping, level, preserve, tolerance)
