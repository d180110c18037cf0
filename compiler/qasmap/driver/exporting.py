"""Exporting a file for the chip that it fits."""

from contextlib import suppress

from qasmap.base.options import Language
from qasmap.base.problems import ProblemError
from qasmap.circuit import Kind, flow
from qasmap.driver.violations import find_violations, fits
from qasmap.emit.export import export
from qasmap.emit.export.ir import Chip
from qasmap.emit.header import read_header
from qasmap.semantics import Analysis
from qasmap.target.native_gates import non_native_operations
from qasmap_devices import Device


def export_analysis(source: Analysis, language: Language, device: Device | None = None) -> str:
    """`device` overrules that of a mapped file's header, and the file must fit it.

    Raises `ProblemError` at the first line that cannot be exported.
    """
    for problem in find_violations(source.circuit, device) if device else ():
        raise ProblemError(problem.span, problem.code, f"{problem.message}; map the file first")
    return export(source, language, _chip(source, device))


def _chip(source: Analysis, device: Device | None) -> Chip:
    circuit, header = source.circuit, None
    with suppress(ProblemError):
        header = read_header(source.text)
    if device is None and header and fits(circuit, header.device):
        device = header.device
    is_gate = circuit.where(lambda each: each.gate.kind is Kind.UNITARY)
    is_native = bool(flow.is_pinned(circuit)[is_gate].all())
    if device and (basis := device.basis or (header and header.basis)):
        is_native |= not non_native_operations(circuit, basis, device).any()
    return Chip(is_native, device.grid_qubits if device else None)
