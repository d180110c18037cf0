"""A seed's combination of a program, a chip and options."""

import random
from typing import NamedTuple

from tests.campaign.programs import CLASSICAL, Program, dense

METHODS = ["auto", "sipf", "sipf-optimal", "beam", "exact", "steiner", "shortest-path"]
LAYOUTS = ["auto", "qubo", "linear", "eager", "best-fit", "given"]
OBJECTIVES = ["swaps", "depth", "fidelity"]
ENTANGLERS = ["cz", "ecr", "cx", "cy", "rzz", "rxx"]
TURNS = ["rz,sx,x", "rz,sx", "u3", "U", "rz,rx", "rz,ry", "rx,ry", "rz,h", "p,sx", "u1,h,x"]
PASSES = ["desugar", "inline", "cancel", "fold", "toffoli", "float", "flips", "hadamard"]
PASSES += ["resynthesize", "pauli"]
LANGUAGES = ["qasm2", "qasm3", "quil", "projectq", "qsharp", "cirq"]


class Case(NamedTuple):
    text: str
    width: int
    chip: dict
    """The fields of a device file."""
    mapping: dict
    optimising: dict
    optimised: str
    """Which text is optimised: the source or the mapped one."""
    language: str
    exported: str
    verifies: bool
    """Whether `verify` is run on the two texts too."""


def case_of(seed, odd=False):
    """With `odd`, every case has a size that is otherwise rare."""
    dice = random.Random(seed)
    if odd or dice.random() < 0.004:
        program, size = odd_program(dice)
    else:
        program = Program(dice, dice.choice([2, 3, 3, 4, 4, 4, 5, 5, 6]), dice.randint(2, 7))
        size = program.width + dice.choice([0, 0, 1, 1, 2, 3])
    chip = chip_of(dice, size)
    passes = {"passes": dice.choices(PASSES, k=dice.randint(1, 4))}
    case = Case(
        program.text(),
        program.width,
        chip,
        options_of(dice, program.width, size, len(program.lines)),
        dice.choice([{"level": 1}, {"level": 2}, {"level": 3}, passes]),
        dice.choice(["source", "source", "source", "mapped"]),
        dice.choice(LANGUAGES),
        dice.choice(["source", "source", "source", "optimised", "mapped"]),
        dice.random() < 0.03,
    )
    if dice.random() < (0.25 if odd else 0.04) and case.mapping["method"] != "exact":
        add_island(dice, chip)
    return case


def odd_program(dice):
    word = dice.choice([31, 32, 33, 63, 64, 65, 63, 64, 65, 127, 128, 129])
    match dice.choice(["empty", "lone", "wide chip", "wide chip", "wide", "dense", "long"]):
        case "empty":
            return Program(dice, width := dice.randint(1, 3), 0), dice.choice([width, word])
        case "lone":
            return Program(dice, 1, dice.randint(1, 8)), dice.choice([1, 2, word])
        case "wide chip":
            return Program(dice, dice.randint(2, 5), dice.randint(1, 10)), word
        case "wide":
            width = min(word, 65)
            return Program(dice, width, dice.randint(10, 60), CLASSICAL), width + dice.randint(0, 1)
        case "dense":
            return dense(dice, width := dice.randint(8, 10)), width + dice.randint(0, 2)
    return Program(dice, width := dice.randint(3, 9), dice.randint(30, 70)), width + 1


def chip_of(dice, size):
    columns = max(2, round(size**0.5))
    line = [(k, k + 1) for k in range(size - 1)]
    tree = [(dice.randrange(max(0, k - 8), k), k) for k in range(1, size)]
    rungs = [(k, k + columns) for k in range(size - columns)]
    grid = [*((a, b) for a, b in line if b % columns), *rungs]
    ring = [*line, (0, size - 1)] if size > 2 else line
    edges = dice.choice([line, line, tree, ring, grid, sorted({*tree, *line[::2]})])
    if edges and dice.random() < 0.05:
        edges.remove(dice.choice(edges))
    names = dice.sample(range(size), size) if dice.random() < 0.5 else range(size)
    edges = [tuple(dice.sample([names[a], names[b]], 2)) for a, b in edges]
    chip = {"name": "chip", "qubits": size, "edges": edges, "directed": dice.random() < 0.3}
    if dice.random() < 0.5:
        counts = {"edge_errors": len(edges), "qubit_errors": size, "readout_errors": size}
        for field, count in counts.items():
            chip[field] = [round(dice.uniform(0, 0.3) ** 2, 4) for _ in range(count)]
            if count and dice.random() < 0.06:
                chip[field][dice.randrange(count)] = 1.0
    if dice.random() < 0.5:
        chip["basis"] = basis_of(dice).lower().split(",")
    return chip


def add_island(dice, chip):
    """A second part, which is mostly larger than the one that the program was written for."""
    first, island = chip["qubits"], chip_of(dice, dice.randint(9, 14))
    chip["qubits"] += island["qubits"]
    chip["edges"] += [(first + a, first + b) for a, b in island["edges"]]
    for field in chip.keys() & {"edge_errors", "qubit_errors", "readout_errors"}:
        count = len(island["edges"]) if field == "edge_errors" else island["qubits"]
        chip[field] += island.get(field, [0.01] * count)


def basis_of(dice):
    return f"{dice.choice(ENTANGLERS)},{dice.choice(TURNS)}"


def options_of(dice, width, size, length):
    is_small = width <= 6 and size <= 9 and length < 20
    method = dice.choice(["auto", "auto", *(m for m in METHODS if is_small or m != "exact")])
    layout = dice.choice(["auto"] * 6 + [each for each in LAYOUTS if width < 12 or each != "qubo"])
    efforts = ["fast"] * 30 + ["normal"] * 15 + ["best"] * is_small
    level = dice.choice([0, 0, 3, 1, 2])
    return {
        "method": method,
        "layout": dice.sample(range(size), width) if layout == "given" else layout,
        "effort": "fast" if method == "exact" else dice.choice(efforts),
        "objective": dice.choices(OBJECTIVES, [6, 3, 1])[0],
        "basis": dice.choice([None] * 5 + ["native", basis_of(dice)]),
        "optimize": level,
        "keep_order": not level and dice.random() < 0.2,
        "restore_layout": dice.random() < 0.15,
        "seed": dice.randrange(100),
        "threads": 2 if dice.random() < 0.02 else 1,
    }
