"""What a forecast needs to know of a machine: Summit, or one that a file describes."""

import math
import re
import tomllib
from dataclasses import dataclass, replace

from qasmap.files import FileError
from qasmap.simulate.sizes import parse_size
from qasmap.simulate.stages import Shape
from qasmap.simulate.storage import STORED
from qasmap.simulate.tuning import UNIT_FLOPS, Tuning

FORMAT = 1


@dataclass(frozen=True)
class Machine:
    """Every figure is for the whole machine. Rates are in bytes per second."""

    name: str
    memory: int
    disk: int
    read_rate: float
    write_rate: float
    sweep_rate: float
    """At which a state goes through the cache or, with several nodes, across the network."""
    gigaflops: float
    contraction_gigaflops: float
    nodes: int = 1

    def tuning(self, shape: Shape) -> Tuning:
        """Several nodes share each slice, and are priced as Pednault et al. price Summit.

        A sweep is then an exchange between all nodes, and any kernel costs what the widest does.
        """
        if self.nodes == 1:
            return Tuning()
        unit = UNIT_FLOPS / self.gigaflops / 1e9
        transfers = STORED.itemsize / self.read_rate + STORED.itemsize / self.write_rate
        return Tuning(
            kernel_costs=(8.0,) * 6,
            contraction_cost=8 / self.contraction_gigaflops / 1e9 / unit,
            stage_cost=(transfers + 2 * shape.amplitude_bytes / self.sweep_rate) / unit,
            active=max(5, shape.local - (self.nodes - 1).bit_length()),
            lanes=0,
            run=0,
        )


SUMMIT = Machine(
    "Summit",
    # Room for slices of 45 qubits in double precision.
    memory=2**50,
    disk=250 * 2**50,
    read_rate=2 * 2**40,
    write_rate=2 * 2**40,
    sweep_rate=8192 * 3.5 * 2**30,
    # A five-qubit kernel on 45 qubits in 0.22482 s.
    gigaflops=256 * 2**45 / 0.22482 / 1e9,
    contraction_gigaflops=116.73e6,
    nodes=8192,
)
"""From section 5 of Pednault et al. (2019). A node here is one of its sockets."""

_SIZES = "memory", "disk", "read_rate", "write_rate", "sweep_rate"
_REQUIRED = *_SIZES, "gigaflops"
_KEYS = "format", *_REQUIRED, "contraction_gigaflops", "nodes"


def read_machine(text: str, name: str) -> Machine:
    def refusal(key: str, cause: str) -> FileError:
        found = re.search(rf"(?im)^[ \t]*{re.escape(key)}[ \t]*=", text)
        line = f":{text.count(chr(10), 0, found.start()) + 1}" if found else ""
        return FileError(name + line, cause)

    text = "\n".join(text.splitlines())
    try:
        given = {key.lower(): value for key, value in tomllib.loads(text).items()}
    except (ValueError, RecursionError) as error:
        raise FileError(name, f"this is not TOML: {error}") from None
    if given.pop("format", FORMAT) != FORMAT:
        raise refusal("format", f"this qasmap reads only format {FORMAT} of a machine")
    for key, value in given.items():
        if key not in _KEYS:
            raise refusal(key, f"unknown key; a machine has {', '.join(_KEYS)}")
        try:
            given[key] = _figure(key, value)
        except ValueError as error:
            raise refusal(key, f"{key}: {error}") from None
    for key in (each for each in _REQUIRED if each not in given):
        raise refusal(key, f"'{key}' is missing")
    given.setdefault("contraction_gigaflops", given["gigaflops"])
    return replace(SUMMIT, **{"name": name, "nodes": 1, **given})


def _figure(key: str, value: object) -> float:
    if key in _SIZES and isinstance(value, str):
        value = parse_size(value.removesuffix("/s"))
    if isinstance(value, bool) or not isinstance(value, int | float) or not 1e-3 <= value < 1e30:
        raise ValueError("expected a positive number")
    return math.ceil(value) if key in ("memory", "disk", "nodes") else value
