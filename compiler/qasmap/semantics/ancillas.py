"""Finding qubits for ancillas. A gate's ancillas are its last qubits, which each call is lent."""

from collections.abc import Container, Sequence
from dataclasses import replace
from itertools import chain, count

import numpy as np

from qasmap.base.limits import MAX_QUBITS
from qasmap.circuit import Circuit, Register
from qasmap.circuit.operation import Ancilla

FIRST_SHARED = MAX_QUBITS
"""The circuit's own ancillas count from here, until it is known how many qubits it declares."""


class Pool:
    """The ancillas of one gate's body, or of the circuit. They are numbered from `first`."""

    def __init__(self, declared: int, first: int) -> None:
        self._declared, self._first = range(declared), first
        self._spare: list[int] = []
        """The ancillas that are lent to calls. They are clean between any two."""
        self.ancillas: list[Ancilla] = []
        self.names: list[str] = []

    @property
    def members(self) -> range:
        return range(self._first, self._first + len(self.ancillas))

    @property
    def state(self) -> object:
        """All that `lend` depends on."""
        return self._declared, self._first, tuple(self._spare), tuple(self.ancillas)

    def add(self, name: str, kind: Ancilla) -> int:
        self.ancillas.append(kind)
        self.names.append(name)
        return self.members[-1]

    def lend(self, needs: Sequence[Ancilla], operands: tuple[int, ...]) -> tuple[int, ...]:
        """The operands, and then a qubit for each need. Any idle qubit serves as a dirty one."""
        wanted = needs.count(Ancilla.CLEAN)
        while len(self._spare) < wanted:
            self._spare.append(self.add(f"spare_{len(self.names)}", Ancilla.CLEAN))
        clean, busy = iter(self._spare), {*operands, *self._spare[:wanted]}
        idle = (each for each in chain(self._declared, self.members) if each not in busy)

        def dirty() -> int:
            qubit = next(idle, None)
            return self.add(f"spare_{len(self.names)}", Ancilla.DIRTY) if qubit is None else qubit

        return (*operands, *(next(clean) if need is Ancilla.CLEAN else dirty() for need in needs))


def with_shared_ancillas(circuit: Circuit, taken: Container[str]) -> Circuit:
    """The circuit with a last register for the ancillas that its calls were lent."""
    size = int(circuit.qubits.max(initial=0)) + 1 - FIRST_SHARED
    if size <= 0 or not circuit.qubit_registers:
        return circuit
    names = chain(["ancilla"], (f"ancilla_{number}" for number in count(2)))
    name = next(each for each in names if each not in taken)
    register = Register(name, circuit.qubit_count, size, circuit.qubit_registers[-1].span)
    shifts = np.where(circuit.qubits >= FIRST_SHARED, FIRST_SHARED - register.start, 0)
    qubits = (circuit.qubits - shifts).astype(np.int32)
    return replace(circuit, qubits=qubits, qubit_registers=(*circuit.qubit_registers, register))
