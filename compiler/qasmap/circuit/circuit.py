"""The Circuit: operations in order, held as arrays."""

from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.problems import NOWHERE, Span
from qasmap.circuit.operation import Instruction, Kind, Operation

PHYSICAL = "$"
"""The name of the register that holds OpenQASM 3's `$0`, `$1` and so on."""
NO_SOURCE = -1


class Register(NamedTuple):
    name: str
    start: int
    size: int
    span: Span = NOWHERE
    """The statement that declares it."""
    is_array: bool = True

    @property
    def members(self) -> range:
        return range(self.start, self.start + self.size)

    def member_name(self, member: int) -> str:
        if self.name == PHYSICAL:
            return f"${member}"
        return f"{self.name}[{member - self.start}]" if self.is_array else self.name


@dataclass(frozen=True, eq=False)
class Circuit:
    """Operation i is `instructions[codes[i]]` on `qubits[starts[i] : starts[i + 1]]`.

    Work that depends only on the instruction is done once per entry of `instructions`, which may
    hold equal entries. Iterating makes an `Operation` of each row: handy, but slow for a million.
    """

    instructions: Sequence[Instruction]
    codes: Ints
    starts: Ints
    qubits: Ints
    spans: IntTable
    qubit_registers: tuple[Register, ...] = ()
    bit_registers: tuple[Register, ...] = ()
    sources: Ints | None = None
    """For each operation, the one that it comes from or serves in an earlier circuit, or
    `NO_SOURCE`. Routing counts afresh, from the circuit that it is given. None in a first circuit.
    """

    @staticmethod
    def of(operations: Iterable[Operation]) -> "Circuit":
        """A circuit with no registers yet."""
        builder = CircuitBuilder()
        shared: dict[Instruction, Instruction] = {}
        for instruction, qubits, span in operations:
            builder.append(shared.setdefault(instruction, instruction), qubits, span)
        return builder.build()

    def with_registers_of(self, other: "Circuit") -> "Circuit":
        return replace(
            self, qubit_registers=other.qubit_registers, bit_registers=other.bit_registers
        )

    def take(self, operations: NDArray[np.integer]) -> "Circuit":
        """The circuit of just these operations, with only the instructions that they use."""
        used, codes = np.unique(self.codes[operations], return_inverse=True)
        widths = self.widths[operations]
        starts = np.concatenate([[0], np.cumsum(widths)]).astype(np.int32)
        slots = np.repeat(self.starts[operations] - starts[:-1], widths) + np.arange(starts[-1])
        return replace(
            self,
            instructions=[self.instructions[code] for code in used.tolist()],
            codes=codes.astype(np.int32),
            starts=starts,
            qubits=self.qubits[slots],
            spans=self.spans[operations],
            sources=None if self.sources is None else self.sources[operations],
        )

    def with_instructions(self, changes: Mapping[int, Instruction]) -> "Circuit":
        """The circuit with another instruction for each of these operations."""
        first = len(self.instructions)
        added = {each: code for code, each in enumerate(dict.fromkeys(changes.values()), first)}
        codes = self.codes.copy()
        codes[list(changes)] = [added[each] for each in changes.values()]
        return replace(self, instructions=[*self.instructions, *added], codes=codes)

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, index: int) -> Operation:
        qubits = self.qubits[self.starts[index] : self.starts[index + 1]]
        span = Span(*self.spans[index].tolist())
        return Operation(self.instructions[self.codes[index]], tuple(qubits.tolist()), span)

    def __iter__(self) -> Iterator[Operation]:
        qubits = self.qubits.tolist()
        for code, (start, end), first, last in zip(
            self.codes.tolist(), pairwise(self.starts.tolist()), *self.spans.T.tolist(), strict=True
        ):
            yield Operation(self.instructions[code], tuple(qubits[start:end]), Span(first, last))

    @property
    def qubit_count(self) -> int:
        return sum(register.size for register in self.qubit_registers)

    @property
    def bit_count(self) -> int:
        return sum(register.size for register in self.bit_registers)

    @property
    def is_physical(self) -> bool:
        """Whether its qubits are physical ones, named `$n`."""
        return any(register.name == PHYSICAL for register in self.qubit_registers)

    def qubit_name(self, qubit: int) -> str:
        return _member_name(self.qubit_registers, qubit)

    def bit_name(self, bit: int) -> str:
        return _member_name(self.bit_registers, bit)

    @cached_property
    def widths(self) -> Ints:
        """How many qubits each operation has."""
        return np.diff(self.starts)

    @property
    def sources_or_rows(self) -> Ints:
        """`sources`; or, in a circuit that has none, each operation's own number."""
        return np.arange(len(self), dtype=np.int32) if self.sources is None else self.sources

    @cached_property
    def roles(self) -> NDArray[np.uint8]:
        """The `Role` of each operation."""
        roles = (each.role for each in self.instructions)
        return np.fromiter(roles, np.uint8, len(self.instructions))[self.codes]

    def where(self, test: Callable[[Instruction], bool]) -> NDArray[np.bool_]:
        """Which operations have an instruction that passes `test`."""
        passes = np.fromiter(map(test, self.instructions), np.bool_, len(self.instructions))
        return passes[self.codes]

    def two_qubit_gates(self) -> tuple[Ints, IntTable]:
        """The operations that need a coupler, and the pair of qubits of each."""
        is_gate = self.where(lambda instruction: instruction.gate.kind is Kind.UNITARY)
        operations = np.flatnonzero(is_gate & (self.widths == 2)).astype(np.int32)
        return operations, self.qubits[self.starts[operations, None] + np.arange(2)]


class CircuitBuilder:
    """Collects operations straight into columns."""

    def __init__(self) -> None:
        self._instructions: list[Instruction] = []
        # By identity: hashing an instruction's parameters would cost more than all the rest.
        self._code_of: dict[int, int] = {}
        self._codes, self._qubits, self._spans = array("i"), array("i"), array("i")
        self._starts = array("i", [0])

    def __len__(self) -> int:
        return len(self._codes)

    def append(
        self, instruction: Instruction, qubits: Iterable[int], span: tuple[int, int]
    ) -> None:
        code = self._code_of.setdefault(id(instruction), len(self._instructions))
        if code == len(self._instructions):
            self._instructions.append(instruction)
        self._codes.append(code)
        self._qubits.extend(qubits)
        self._starts.append(len(self._qubits))
        self._spans.extend(span)

    def build(self) -> Circuit:
        codes, starts, qubits, spans = (
            np.array(column, np.int32)
            for column in (self._codes, self._starts, self._qubits, self._spans)
        )
        return Circuit(self._instructions, codes, starts, qubits, spans.reshape(-1, 2))


def join(parts: Sequence[Circuit], offsets: Sequence[int]) -> Circuit:
    """The parts one after another, each with its spans moved by its offset."""
    if not parts:
        return Circuit.of(())
    lengths = [len(part.codes) for part in parts]

    def running_total(sizes: list[int]) -> Ints:
        return np.repeat(np.cumsum([0, *sizes[:-1]], dtype=np.int32), lengths)

    instructions: list[Instruction] = []
    for part in parts:
        instructions += part.instructions
    codes = np.concatenate([part.codes for part in parts])
    codes += running_total([len(part.instructions) for part in parts])
    starts = np.concatenate([np.zeros(1, np.int32), *(part.starts[1:] for part in parts)])
    starts[1:] += running_total([len(part.qubits) for part in parts])
    spans = np.concatenate([part.spans for part in parts])
    shifts = np.repeat(np.array(offsets, np.int32), lengths)
    spans[:, 0] += shifts
    spans[:, 1] += shifts
    return Circuit(instructions, codes, starts, np.concatenate([p.qubits for p in parts]), spans)


def _member_name(registers: Sequence[Register], member: int) -> str:
    place = bisect_right(registers, member, key=lambda register: register.start) - 1
    return registers[place].member_name(member)
