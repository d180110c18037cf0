"""What a forecast needs to know of a machine: Summit, or one that a file describes."""

from dataclasses import dataclass
from typing import Any

from qasmap.base.files import FileError
from qasmap.base.problems import ProblemError
from qasmap.base.source import Source
from qasmap.base.toml import read_table, span_of_key
from qasmap.simulate.limits import MAX_MACHINE_CHARACTERS
from qasmap.simulate.sizes import parse_size
from qasmap.simulate.stages import Shape
from qasmap.simulate.storage import STORED
from qasmap.simulate.tuning import UNIT_FLOPS, Tuning

FORMAT = 1


@dataclass(frozen=True)
class Machine:
    """The figures of a whole machine. Rates are in bytes per second."""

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
        """The planner's costs on this machine. Nodes are priced as Pednault et al. price Summit.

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
_WHOLE = "memory", "disk", "nodes"
_REQUIRED = *_SIZES, "gigaflops"
_KEYS = "format", *_REQUIRED, "contraction_gigaflops", "nodes"


def read_machine(text: str, name: str) -> Machine:
    source, figures = Source(name, text), dict[str, Any]()

    def refusal(key: str, cause: str) -> FileError:
        return FileError(source.place(span_of_key(key, text).start), cause)

    try:
        table = read_table(source, MAX_MACHINE_CHARACTERS)
    except ProblemError as error:
        raise FileError(source.place(error.problem.span.start), error.problem.message) from None
    # A later format may have keys that this one lacks.
    for written in sorted(table, key=lambda each: each.lower() != "format"):
        if (key := written.lower()) in figures:
            raise refusal(written, f"'{key}' is given twice")
        try:
            figures[key] = _figure(key, table[written])
        except ValueError as error:
            raise refusal(written, str(error)) from None
    for key in (each for each in _REQUIRED if each not in figures):
        raise FileError(name, f"'{key}' is missing")
    figures.pop("format", None)
    figures.setdefault("contraction_gigaflops", figures["gigaflops"])
    return Machine(name, **figures)


def _figure(key: str, value: object) -> float:
    if key not in _KEYS:
        raise ValueError(f"unknown key; a machine has {', '.join(_KEYS)}")
    if key == "format" and (value != FORMAT or value is True):
        raise ValueError(f"this qasmap reads only format {FORMAT} of a machine")
    if key in _SIZES and isinstance(value, str):
        try:
            value = parse_size(value.removesuffix("/s"))
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 1e-3 <= value < 1e30:
        raise ValueError(f"{key}: expected a positive number, from 0.001 to below 1e30")
    if key not in _WHOLE:
        return value
    if value != int(value):
        raise ValueError(f"{key}: expected a whole number")
    return int(value)
