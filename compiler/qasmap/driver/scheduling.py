"""Scheduled files: whether one can be written, and how one reads without its padding."""

from copy import copy

import numpy as np

from qasmap.base.options import MapOptions
from qasmap.base.problems import NOWHERE, Code, ProblemError
from qasmap.circuit import Role
from qasmap.circuit.well_known import QISKIT_DELAY
from qasmap.emit.marks import MARK_PATTERNS
from qasmap.semantics import Analysis
from qasmap.syntax import Dialect
from qasmap.target import Target
from qasmap.verify.padding import idle_operations


def refuse_unschedulable(source: Analysis, target: Target, options: MapOptions) -> None:
    device, delay = target.device, source.symbols.get("delay")
    if target.durations is None:
        cause = f"{device.name} gives no durations for its gates"
    elif not device.supports("delay"):
        cause = f"{device.name} has no delay"
    elif options.decouple and not ("x" in target.gate_names and "x" in target.durations.by_name):
        cause = f"decoupling needs 'x' in the basis, and its duration on {device.name}"
    elif source.dialect is Dialect.QASM2 and device.timing is None:
        cause = f"a delay in OpenQASM 2 counts in dt, which {device.name} does not give"
    elif delay and delay.gate is not QISKIT_DELAY:
        message = "a schedule needs the name 'delay', so this needs another"
        raise ProblemError(source.declared_by(delay), Code.UNSUPPORTED, message)
    else:
        return
    raise ProblemError(NOWHERE, Code.UNSUPPORTED, f"the circuit cannot be scheduled: {cause}")


def without_padding(file: Analysis) -> Analysis:
    """The file, but its circuit lacks what is marked as padding and proved to do nothing."""
    circuit = file.circuit
    marks = (MARK_PATTERNS[Role.PADDING].match(file.text, end) for end in circuit.spans[:, 1])
    is_claimed = np.fromiter(map(bool, marks), np.bool_) | (circuit.roles == Role.PADDING)
    unpadded = copy(file)
    vars(unpadded)["circuit"] = circuit.take(np.flatnonzero(~idle_operations(circuit, is_claimed)))
    return unpadded
