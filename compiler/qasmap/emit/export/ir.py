"""A circuit in the few constructs that the languages share, with names and angles as text."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qasmap.base.options import Language
from qasmap.base.problems import Code, ProblemError, Span
from qasmap.circuit import Register

CREDIT = "Exported from OpenQASM by qasmap."


class Bit(NamedTuple):
    register: Register
    place: int

    def __str__(self) -> str:
        return f"{self.register.name}[{self.place}]"


class Test(NamedTuple):
    """Whether `bits`, lowest first, hold one of `values`; or none of them, if `is_negated`."""

    bits: tuple[Bit, ...]
    values: tuple[int, ...]
    is_negated: bool = False

    @property
    def opposite(self) -> "Test":
        return self._replace(is_negated=not self.is_negated)

    @property
    def whole_register(self) -> Register | None:
        """The register, if the test compares just that with one number."""
        register = self.bits[0].register
        is_whole = self.bits == tuple(Bit(register, place) for place in range(register.size))
        return register if is_whole and len(self.values) == 1 else None

    def patterns(self) -> Iterator[list[tuple[Bit, int]]]:
        for value in self.values:
            yield [(bit, value >> place & 1) for place, bit in enumerate(self.bits)]

    def formula(self, has: Callable[[Bit, int], str], both: str, either: str, negation: str) -> str:
        text = either.join(both.join(has(*each) for each in bits) for bits in self.patterns())
        return f"{negation}({text})" if self.is_negated else text


class Call(NamedTuple):
    name: str
    """A definition's name; or, if `is_built_in`, an entry of the table with its angles in place."""
    arguments: Sequence[str]
    qubits: Sequence[str]
    is_built_in: bool = False


class Measure(NamedTuple):
    qubit: str
    bit: Bit
    span: Span


class Reset(NamedTuple):
    qubit: str


class Barrier(NamedTuple):
    qubits: Sequence[str]


class If(NamedTuple):
    test: Test
    then: Sequence["Statement"]
    otherwise: Sequence["Statement"]
    span: Span


class While(NamedTuple):
    test: Test
    body: Sequence["Statement"]
    span: Span


class Repeat(NamedTuple):
    trips: int
    body: Sequence["Statement"]


Statement = Call | Measure | Reset | Barrier | If | While | Repeat


class Definition(NamedTuple):
    name: str
    parameters: Sequence[str]
    qubits: Sequence[str]
    body: Sequence[Statement] | None
    """None for an opaque gate."""


class Chip(NamedTuple):
    """What is known of the chip that the circuit fits."""

    is_native: bool = False
    """Whether every gate runs on it as it is written."""
    grid_qubits: Sequence[tuple[int, int]] | None = None


class Program(NamedTuple):
    qubits: Sequence[Register]
    bits: Sequence[Register]
    inputs: Sequence[str]
    """Angles that are given when it is run."""
    definitions: Sequence[Definition]
    """Each after those that it calls."""
    body: Sequence[Statement]
    chip: Chip


@dataclass(frozen=True)
class Exporter:
    """How to write a `Program` in one language, and what that language can express."""

    language: Language
    title: str
    suffix: str
    write: Callable[[Program], Iterable[str]]
    reserved: frozenset[str]
    """Names that the language or `write` needs, besides those in the table of gates."""
    functions: Mapping[str, str]
    """How to write each function that the language has, and `pi` unless it wants plain numbers."""
    keeps_loop: Callable[[Sequence[Statement]], bool] = lambda _body: True
    qubit: str = "{register}[{place}]"
    parameter: str = "{}"
    delay: str = ""
    """How to write a delay of so many dt. A language with no such unit does without."""
    has_inputs: bool = True
    has_definitions: bool = True
    """Without them, a gate that the language lacks is written out at each call."""
    has_resets: bool = True
    declares_delay: bool = False
    has_barriers: bool = False
    has_opaque_gates: bool = False
    starts_in_lower_case: bool = False
    sorts_parameters: bool = False
    """Qiskit's importer of OpenQASM 3 binds a gate's arguments in the order of their names."""

    def refusal(self, span: Span, what: str) -> ProblemError:
        return ProblemError(span, Code.UNSUPPORTED, f"cannot export {what} to {self.title}")


def indented(lines: Iterable[str], if_empty: str = "") -> list[str]:
    return [f"    {line}" for line in list(lines) or filter(None, [if_empty])]


def braced(head: str, body: Iterable[str], otherwise: Sequence[str] = ()) -> list[str]:
    """A block in the style of C, with an `else` if one is given."""
    ending = ["} else {", *indented(otherwise)] if otherwise else []
    return [f"{head} {{", *indented(body), *ending, "}"]


def bracketed(items: Sequence[str]) -> str:
    return f"({', '.join(items)})" if items else ""


def measurements(nodes: Iterable[Statement]) -> Iterator[Measure]:
    for node in nodes:
        if isinstance(node, Measure):
            yield node
        elif isinstance(node, If):
            yield from measurements([*node.then, *node.otherwise])
        elif isinstance(node, While | Repeat):
            yield from measurements(node.body)


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())
