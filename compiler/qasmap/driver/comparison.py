"""Which device runs a circuit best."""

from dataclasses import dataclass, replace

from qasmap.base.options import MapOptions, Objective
from qasmap.driver.report import Report
from qasmap_devices import Device


@dataclass(frozen=True)
class Comparison:
    """A circuit's figures on one device. They are None where `error` says why it cannot run."""

    device: str
    swaps: int | None = None
    bridges: int | None = None
    two_qubit_gates: int | None = None
    depth: int | None = None
    estimated_success: float | None = None
    error: str | None = None


def comparison_of(name: str, report: Report) -> Comparison:
    figures = (report.swaps, report.bridges, report.two_qubit_gates, report.depth)
    return Comparison(name, *figures, report.estimated_success)


def options_for_comparison(options: MapOptions, device: Device) -> MapOptions:
    """Aim for fidelity on a calibrated chip, so that it is judged by its best region."""
    return replace(options, objective=Objective.FIDELITY) if device.is_calibrated else options


def rank(row: Comparison) -> tuple[float, ...]:
    """Sorts the likeliest to succeed first; without a calibration, the fewest gates."""
    success = -1 if row.estimated_success is None else row.estimated_success
    return row.error is not None, -success, row.two_qubit_gates or 0, row.depth or 0
