"""Translation to Clifford+T, for circuits that it expresses exactly."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

import numpy as np

from qasmap.base.arrays import FloatTable, IntTable
from qasmap.base.problems import Code, ProblemError, Span
from qasmap.circuit import Circuit, Gate, Kind, gates
from qasmap.circuit.decomposition import decompose_wide_gates
from qasmap.circuit.origins import written_spans
from qasmap.circuit.unitary import unitary
from qasmap.passes.translation.entanglers import NativeSteps
from qasmap.passes.translation.tape import NO_QUBIT, Opcode
from qasmap.passes.translation.unrolling import is_unrollable, unroll_known_angles
from qasmap.synthesis.clifford_t import NormalForm, eighths_of
from qasmap.synthesis.euler import BasisGate
from qasmap.synthesis.euler_angles import spinors_of
from qasmap.target.basis import Basis


def refuse_inexact_gates(circuit: Circuit, basis: Basis) -> None:
    """Raise `ProblemError` at the first gate that has another angle than a multiple of pi/4."""
    unrolled = unroll_known_angles(decompose_wide_gates(circuit))
    is_inexact = is_unrollable(unrolled) | unrolled.where(
        lambda each: (
            each.gate.kind is Kind.UNITARY
            and len(each.gate.qubits) == 1
            and not each.statement
            and (matrix := unitary(each.gate, tuple(p.value for p in each.parameters))) is not None
            and eighths_of(*spinors_of(matrix)) is None
        )
    )
    for row in np.flatnonzero(is_inexact)[:1]:
        message = (
            f"this cannot be written exactly with {','.join(basis.names)}: it needs a rotation by "
            "an angle that is not a known multiple of pi/4. Add rz to the basis"
        )
        raise ProblemError(Span(*written_spans(unrolled)[row].tolist()), Code.NOT_NATIVE, message)


def merge_clifford_t_runs(native: NativeSteps, basis: Basis) -> tuple[IntTable, FloatTable]:
    """What `OneQubitMerger.run` gives, for steps that are all exact."""
    fixed = basis.one_qubit.fixed
    pending: defaultdict[int, NormalForm] = defaultdict(NormalForm)
    lasts: dict[int, int] = {}
    rows: list[tuple[int, int, int, int, int]] = []

    def append(wire: int, step: int, spinors: Iterable[Iterable[complex]]) -> None:
        for spinor in spinors:
            eighths = eighths_of(*spinor)
            assert eighths
            pending[wire].append(*eighths)
            lasts[wire] = step

    def flush(wire: int) -> None:
        if wire in pending:
            for gate in pending.pop(wire).gates(fixed):
                rows.append((BasisGate.FIXED, wire, NO_QUBIT, lasts[wire], fixed.index(gate)))

    for step, (kind, a, b, _) in enumerate(native.steps.tolist()):
        if kind < Opcode.CX:
            append(a, step, [native.spinors[step]])
        elif kind == Opcode.CX:
            entangler = basis.entanglers[native.entanglers[step]]
            wires, reversal = ((b, a), (gates.H,)) if native.is_reversed[step] else ((a, b), ())
            for wire, before, after in zip(wires, entangler.before, entangler.after, strict=True):
                append(wire, step, map(_spinor, (*reversal, *before)))
                flush(wire)
                append(wire, step, map(_spinor, (*after, *reversal)))
            rows.append((BasisGate.ENTANGLER, *wires, step, 0))
        else:
            for wire in list(pending) if kind == Opcode.BOUNDARY else [a]:
                flush(wire)
            rows.append((kind, a, NO_QUBIT, step, 0))
    for wire in list(pending):
        flush(wire)
    table = np.array(sorted(rows, key=lambda row: row[3]), np.int32).reshape(-1, 5)
    return table[:, :4].copy(), np.outer(table[:, 4], [1.0, 0, 0])


@cache
def _spinor(gate: Gate) -> list[complex]:
    return list(spinors_of(np.asarray(unitary(gate))))
