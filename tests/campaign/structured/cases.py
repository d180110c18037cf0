"""A seed's combination of a structured program, a chip and options."""

import random
import re
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from tests.campaign.cases import PASSES, basis_of, chip_of
from tests.campaign.structured.programs import Source
from tests.campaign.trial import is_broken

MAIN = "main.qasm"
METHODS = ["auto"] * 6 + ["sipf", "beam", "steiner", "shortest-path"]
# What docs/exporting.md lets OpenQASM 2 have.
FIT_FOR_VERSION_2 = {"include", "idle qubits", "constant", "gate", "gate_call", "modifier"}
FIT_FOR_VERSION_2 |= {"alias", "measurement", "barrier", "broadcast", "for_loop", "bare_block"}
FIT_FOR_VERSION_2 |= {"quantum_subroutine", "subroutine_call", "branch", "conditioned"}
FIT_FOR_VERSION_2 |= {"many_conditions", "long_run"}


class Case(NamedTuple):
    seed: int
    files: dict
    """The texts by name: `MAIN`, and what it includes."""
    features: set
    chip: dict
    """The fields of a device file."""
    mapping: dict
    optimizing: dict
    language: str | None
    preserve: str = "unitary"
    """An option of the mapping, which only the campaign that compiles passes on."""


def case_of(seed):
    generator = random.Random(seed)
    source = Source(generator)
    size = source.width + generator.choice([0, 0, 1])
    while is_broken(chip := chip_of(generator, size)):
        pass
    passes = ["inline", *generator.choices(PASSES, k=generator.randint(0, 2))]
    optimizing = generator.choice([{"level": 1}, {"level": 2}, *[{"passes": passes}] * 2])
    language = "qasm2" if source.features <= FIT_FOR_VERSION_2 else None
    if source.version == 2 or (not language and "include" in source.features):
        language = generator.choice(["qasm3", "qasm3", language or "qasm3"])
    mapping = options_of(generator, size, source.declared_width)
    if "long_run" in source.features:
        mapping["basis"] = basis_of(generator)
    preserve = generator.choice(["unitary"] * 4 + ["state", "counts"])
    return Case(seed, source.files, source.features, chip, mapping, optimizing, language, preserve)


def options_of(generator, size, width):
    level = generator.choice([0, 0, 0, 3, 1, 2])
    has_layout = width <= size and generator.random() < 0.4
    return {
        "method": generator.choice(METHODS),
        "layout": generator.sample(range(size), width) if has_layout else "auto",
        "effort": "fast",
        "basis": generator.choice([None] * 8 + ["native", basis_of(generator)]),
        "optimize": level,
        "keep_order": not level and generator.random() < 0.2,
        "restore_layout": generator.random() < 0.25,
        "threads": 1,
    }


def decoy(text):
    """A file that defines the same names, with other meanings."""
    text = re.sub(r"(gate \w+(?:\(.*\))? (\w+).*\{)", r"\1 U(1, 2, 3) \2;", text)
    return re.sub(r"(const float.*);", r"\1 + 0.5;", text)


def write(files, folder):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


@contextmanager
def saved(files):
    """The path of the main file, in a folder of its own. It is only written if it has includes."""
    if len(files) == 1:
        yield Path(MAIN)
        return
    with TemporaryDirectory() as folder:
        write(files, Path(folder, "source"))
        yield Path(folder, "source", MAIN)


def listing(files):
    return "".join(f"// {name}\n{text}" for name, text in files.items())
