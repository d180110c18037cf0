"""Taking a circuit through the steps of its resynthesis, and checking each."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Preserve
from qasmap.circuit import Circuit, Kind, Operation
from qasmap.circuit.operation import Matrix
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.circuit.proof_steps import ProofSteps
from qasmap.verify.approximation import approximate
from qasmap.verify.ends import replace_prefix, replace_suffix
from qasmap.verify.factors import WIDEST_MATRIX, factor_of, multiply
from qasmap.verify.modifiers import unproved_body
from qasmap.verify.positions import WrongStepError, number_operations
from qasmap.verify.program import is_too_large_to_unroll
from qasmap.verify.replacements import body_operations, is_right_replacement

_NOISE_IN_A_ZERO = 1e-14


def take_steps(
    circuit: Circuit,
    steps: ProofSteps,
    preserve: Preserve,
    width: int,
    cancellation: Cancellation,
    tolerance: float = 0.0,
) -> Circuit | None:
    """The circuit on `width` qubits that the steps lead to. None unless each step is proved."""
    if is_too_large_to_unroll(circuit) or unproved_body(circuit, cancellation) is not None:
        return None
    ends = (each.replacement for each in (steps.suffix, steps.prefix) if each)
    if any(max(each.qubits, default=0) >= width for each in (*steps.replaced.values(), *ends)):
        return None
    if (steps.dropped or steps.suffix) and preserve is not Preserve.COUNTS:
        return None
    if steps.prefix and preserve is Preserve.UNITARY:
        return None
    known = {} if preserve is Preserve.UNITARY else dict.fromkeys(range(width), False)
    try:
        if steps.approximation:
            circuit = approximate(circuit, steps.approximation, tolerance, cancellation)
        operations = list(_rewrite(circuit, steps, known, cancellation))
        if steps.dropped:
            operations = list(_drop_unobserved(operations, set(steps.dropped)))[::-1]
        if steps.suffix:
            operations = replace_suffix(operations, steps.suffix)
        if steps.prefix:
            operations = replace_prefix(operations, steps.prefix)
    except (WrongStepError, UndefinedValueError):
        return None
    return Circuit.of(operations).with_registers_of(circuit)


def _rewrite(
    circuit: Circuit, steps: ProofSteps, known: dict[int, bool], cancellation: Cancellation
) -> Iterator[Operation]:
    """`known` has the value of each qubit that is sure to be in a basis state."""
    is_used = circuit.where(lambda each: each.gate.kind is not Kind.BARRIER)
    untouched = known.keys() - set(circuit.qubits[is_used.repeat(circuit.widths)].tolist())
    for position, operation, _, is_pinned in number_operations(
        circuit, steps.decomposed, cancellation
    ):
        result = [operation]
        if position is not None and (replacement := steps.replaced.get(position)):
            if is_pinned or not is_right_replacement(operation, replacement, known):
                raise WrongStepError
            result = list(body_operations(operation, replacement))
        if _is_boundary(operation):
            # Other paths may lead here, and what follows may run again.
            for qubit in known.keys() - untouched:
                del known[qubit]
        elif position is not None:
            _follow(result, operation.qubits, known)
        yield from result


def _is_boundary(operation: Operation) -> bool:
    return operation.gate.kind is Kind.CLASSICAL or operation.instruction.is_boundary


def _follow(parts: Iterable[Operation], operands: tuple[int, ...], known: dict[int, bool]) -> None:
    """Bring `known` up to date with a call's parts. What they borrow comes back as it was."""
    for part in parts:
        kind, is_sure = part.gate.kind, part.instruction.condition is None
        for qubit in set(part.qubits).intersection(operands):
            if kind is Kind.RESET and is_sure:
                known[qubit] = False
            elif qubit in known and kind is not Kind.MEASURE:
                value = known.pop(qubit)
                if len(part.qubits) == 1 and is_sure and (matrix := _matrix(part)) is not None:
                    (rows,) = np.nonzero(abs(matrix[:, int(value)]) > _NOISE_IN_A_ZERO)
                    known |= {qubit: bool(rows[0])} if len(rows) == 1 else {}


def _matrix(operation: Operation) -> Matrix | None:
    """A narrow gate's matrix, first qubit highest, with an arbitrary value for each unknown."""
    call, width = operation.instruction, len(operation.qubits)
    if call.gate.kind is not Kind.UNITARY or call.statement or width > WIDEST_MATRIX:
        return None
    values = tuple(each.value for each in call.parameters)
    matrix: Matrix = np.eye(2**width, dtype=np.complex128)
    factor = factor_of(call.gate, values, range(width), all_powers=False)
    return matrix if multiply(matrix, range(width), factor) else None


class _Observed(Enum):
    """What of a qubit can still reach a measured bit."""

    NOTHING = auto()
    BASIS_VALUE = auto()
    ALL = auto()


def _drop_unobserved(operations: list[Operation], dropped: set[int]) -> Iterator[Operation]:
    """The operations that stay, last first. No dropped gate may change what is observed."""
    position = sum(each.gate.kind is not Kind.BARRIER for each in operations)
    observed: dict[int, _Observed] = {}
    measures = any(each.gate.kind is Kind.MEASURE for each in operations)
    default = _Observed.NOTHING if measures else _Observed.BASIS_VALUE
    for operation in reversed(operations):
        call, qubits, _ = operation
        if call.gate.kind is Kind.BARRIER:
            yield operation
            continue
        position -= 1
        later = [observed.get(qubit, default) for qubit in qubits]
        if position in dropped:
            if not _is_unobserved(operation, later):
                raise WrongStepError
            continue
        if _is_boundary(operation):
            observed, default = {}, _Observed.ALL
        else:
            observed |= dict.fromkeys(qubits, _observed_before(operation, later))
        yield operation


def _is_unobserved(operation: Operation, later: list[_Observed]) -> bool:
    """Whether it is a gate that keeps every basis value that is observed, and no more is."""
    call = operation.instruction
    if call.gate.kind is not Kind.UNITARY or call.statement or _Observed.ALL in later:
        return False
    mask = sum(1 << k for k, each in enumerate(reversed(later)) if each is _Observed.BASIS_VALUE)
    if not mask:
        return True
    if (matrix := _matrix(operation)) is None:
        return False
    rows, columns = np.nonzero(abs(matrix) > _NOISE_IN_A_ZERO)
    return not ((rows ^ columns) & mask).any()


def _observed_before(operation: Operation, later: list[_Observed]) -> _Observed:
    kind, may_be_skipped = operation.gate.kind, operation.instruction.condition is not None
    if kind is Kind.RESET:
        return later[0] if may_be_skipped else _Observed.NOTHING
    if _Observed.ALL in later and (may_be_skipped or kind is not Kind.MEASURE):
        return _Observed.ALL
    if kind is Kind.MEASURE:
        return _Observed.BASIS_VALUE
    matrix = _matrix(operation)
    permutes = matrix is not None and (abs(matrix) > _NOISE_IN_A_ZERO).sum() == len(matrix)
    return _Observed.BASIS_VALUE if permutes else _Observed.ALL
