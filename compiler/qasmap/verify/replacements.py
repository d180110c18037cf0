"""The proof step "this call became this body", where the body may borrow other qubits.

The body and then the inverse of the call are run on symbolic bits, and must change nothing.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache

from qasmap.circuit import Gate, Kind, Operation, Parameter
from qasmap.circuit.gates import H
from qasmap.circuit.parameter import Term, UndefinedValueError, apply
from qasmap.circuit.proof_steps import Replacement
from qasmap.verify.decision_diagrams import TooComplexError
from qasmap.verify.factors import factor_of, unknown_values
from qasmap.verify.symbolic_bits import NotClassicalError, SymbolicRun

_NOISE = 1e-10


def is_right_replacement(
    operation: Operation, replacement: Replacement, known: Mapping[int, bool]
) -> bool:
    """Whether the body is the call, up to a global phase, where known qubits have their values."""
    call, operands, _ = operation
    if call.gate.kind is not Kind.UNITARY or call.statement:
        return False
    numbers = {qubit: k for k, qubit in enumerate(dict.fromkeys(operands + replacement.qubits))}
    renumbered = replacement._replace(qubits=tuple(map(numbers.__getitem__, replacement.qubits)))
    bits = frozenset((number, known[qubit]) for qubit, number in numbers.items() if qubit in known)
    # Most bodies hold for every angle, and are then proved only once.
    choices = unknown_values(call.gate), tuple(each.value for each in call.parameters)
    return any(_undoes(call.gate, values, renumbered, bits) for values in choices)


def body_operations(operation: Operation, replacement: Replacement) -> Iterator[Operation]:
    """The body in the place of the call, under its condition."""
    call = operation.instruction
    for gate, values, qubits in _calls(replacement, tuple(each.value for each in call.parameters)):
        inner = gate(*(Parameter("…", value) for value in values))
        yield Operation(inner._replace(condition=call.condition), qubits, operation.span)


def _calls(
    replacement: Replacement, values: tuple[Term, ...]
) -> Iterator[tuple[Gate, tuple[Term, ...], tuple[int, ...]]]:
    for gate, qubits, scale in replacement.body:
        own = values[: len(gate.parameters)]
        scaled = own if scale == 1 else tuple(apply("*", each, scale) for each in own)
        yield gate, scaled, tuple(replacement.qubits[each] for each in qubits)


@lru_cache(maxsize=4096)
def _undoes(
    gate: Gate,
    values: tuple[Term, ...],
    replacement: Replacement,
    known: frozenset[tuple[int, bool]],
) -> bool:
    """Whether the inverse of the gate, on qubits 0, 1, ..., undoes the body."""
    if any(len(part.gate.parameters) > len(values) for part in replacement.body):
        return False
    operands = range(len(gate.qubits))
    bits = dict(known)
    try:
        factors = [factor_of(*each, all_powers=False) for each in _calls(replacement, values)]
        factors.append(factor_of(gate, values, operands, all_powers=False).inverse())
        if replacement.body and replacement.body[0].gate is H:
            # If AB is the identity for both values of this qubit, then so is BA.
            factors.append(factors.pop(0))
            bits.pop(factors[-1].qubits[0], None)
        run = SymbolicRun({*operands, *replacement.qubits}, bits)
        run.run(factors, all_powers=False)
        phase, *others = (phase for phase, _ in run.cases()[1].values())
    except (NotClassicalError, TooComplexError, UndefinedValueError):
        return False
    return all(abs(other - phase) < _NOISE for other in others)
