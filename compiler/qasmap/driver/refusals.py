"""Why a valid file cannot be compiled for a target."""

from dataclasses import replace

import numpy as np

from qasmap.base.options import OptionError
from qasmap.base.problems import NOWHERE, Code, ProblemError, Span
from qasmap.circuit import PHYSICAL, Circuit, Register, flow
from qasmap.circuit.decomposition import refuse_if_too_long
from qasmap.circuit.origins import written_spans
from qasmap.driver.violations import find_violations
from qasmap.passes.translation import refuse_inexact_gates
from qasmap.semantics import Analysis
from qasmap.target import Target
from qasmap.target.basis import Family
from qasmap.target.features import unsupported_operations, why_unsupported
from qasmap.target.native_gates import non_native_operations
from qasmap.target.width import width_problem


def refuse_unmappable(source: Analysis, target: Target) -> None:
    circuit, device = source.circuit, target.device
    for problem in source.errors or filter(None, [width_problem(circuit, device)]):
        raise ProblemError(problem.span, problem.code, problem.message)
    if pinned := [number for each in flow.pinned(circuit) for number in each]:
        for problem in find_violations(circuit.take(np.array(pinned)), device):
            message = f"this is verbatim or calibrated, so it cannot be changed: {problem.message}"
            raise ProblemError(problem.span, Code.UNSUPPORTED, message)
    try:
        _ = target.basis
    except OptionError as error:
        raise ProblemError(NOWHERE, Code.UNSUPPORTED, error.cause) from None
    refuse_if_too_long(circuit)
    for row in np.flatnonzero(unsupported_operations(circuit, device))[:1] if target.basis else ():
        span = Span(*written_spans(circuit)[row].tolist())
        raise ProblemError(span, Code.NOT_NATIVE, why_unsupported(circuit[row].instruction, device))
    if target.basis and target.basis.one_qubit.family is Family.CLIFFORD_T:
        refuse_inexact_gates(circuit, target.basis)


def refuse_untranslated(native: Circuit, target: Target) -> None:
    for row in np.flatnonzero(unsupported_operations(native, target.device))[:1]:
        message = (
            f"{target.device.name} measures only at the end, and routing needs this qubit later; "
            "put the measurement after the last gate"
        )
        raise ProblemError(native[row].span, Code.NOT_NATIVE, message)
    physical = replace(native, qubit_registers=(Register(PHYSICAL, 0, target.device.qubits),))
    for problem in find_violations(physical, target.device, target.basis_choice):
        message = f"this is opaque, timed or verbatim, so it cannot be changed: {problem.message}"
        raise ProblemError(problem.span, problem.code, message)


def refuse_taken_names(source: Analysis, result: Circuit, names: tuple[str, ...]) -> None:
    for row in np.flatnonzero(non_native_operations(result, names))[:1].tolist():
        written = result[row].gate.name
        name = written.rpartition("_")[0]
        if symbol := source.symbols.get(name):
            message = f"the device has a gate '{name}', so this needs another name"
            raise ProblemError(source.declared_by(symbol), Code.NOT_NATIVE, message)
        message = f"this dialect has '{written}' in place of a gate of the basis; name that instead"
        raise ProblemError(NOWHERE, Code.NOT_NATIVE, message)
