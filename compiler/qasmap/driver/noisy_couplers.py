"""Gates that the device can run as they are written, but badly."""

from functools import lru_cache
from statistics import median

import numpy as np

from qasmap.base.problems import Code, Problem, Severity, Span
from qasmap.circuit.origins import written_spans
from qasmap.driver.violations import MOST_LISTED
from qasmap.emit.header import header_span
from qasmap.semantics import Analysis
from qasmap.target.infidelity import percentage
from qasmap_devices import Device

NOISY = 5
"""A coupler is noisy if its error is more than this many times the chip's median."""


def noisy_gates(source: Analysis, device: Device) -> list[Problem]:
    """One problem for each of the first statements that use a noisy coupler.

    A mapped file gets none: its author did not choose the couplers.
    """
    circuit, noisy = source.circuit, _noisy_couplers(device)
    if not noisy or circuit.qubit_count > device.qubits or header_span(source.text):
        return []
    operations, pairs = circuit.two_qubit_gates()
    keys = pairs @ np.array([device.qubits, 1])
    operations = operations[np.isin(keys, [a * device.qubits + b for a, b in noisy])]
    spans = written_spans(circuit)
    operations = operations[np.unique(spans[operations, 0], return_index=True)[1]]
    problems = []
    for operation in operations[:MOST_LISTED].tolist():
        a, b = circuit[operation].qubits
        message = (
            f"the coupler between {circuit.qubit_name(a)} and {circuit.qubit_name(b)} "
            f"{noisy[a, b]}; the objective 'fidelity' looks for a better one"
        )
        span = Span(*spans[operation].tolist())
        problems.append(Problem(span, Code.NOISY_COUPLER, message, Severity.INFORMATION))
    return problems


@lru_cache(maxsize=8)
def _noisy_couplers(device: Device) -> dict[tuple[int, int], str]:
    """What is wrong with each, in every direction that it works in."""
    arcs = (arc for a, b in device.live_edges for arc in ((a, b), (b, a)) if device.allows(*arc))
    errors = {arc: error for arc in arcs if (error := device.coupler_error(*arc))}
    usual = median(errors.values()) if errors else 0
    return {
        arc: f"has an error of {percentage(error)}, {error / usual:.0f} times the median"
        for arc, error in errors.items()
        if error > NOISY * usual
    }
