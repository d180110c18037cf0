"""What is shown of a file's mapping, from one revision to the next."""

import logging
from dataclasses import dataclass, field, replace

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation, CancelledError
from qasmap.base.options import MapOptions
from qasmap.base.problems import ProblemError
from qasmap.driver.incremental import KeptMapping, repair_costs
from qasmap.driver.report import Report
from qasmap.driver.underlines import NO_WEIGHTS
from qasmap_devices import Device
from qasmap_lsp.features.hints import lazy_hints
from qasmap_lsp.mapped import NO_HINTS, Findings, Hints
from qasmap_lsp.snapshot import Snapshot


@dataclass(frozen=True)
class Display:
    """What stays on screen from the last mapping, moving with the text, until the next one."""

    hints: Hints = NO_HINTS
    report: Report | None = None
    device: Device | None = None
    operands: Ints = field(default_factory=lambda: np.empty(0, np.int32))
    """Of the circuit that was mapped."""
    weights: IntTable = field(default_factory=lambda: NO_WEIGHTS)
    history: tuple[KeptMapping, ...] = ()
    """The mapping on show, after the few earlier ones that a repair may also start from."""

    @staticmethod
    def of(findings: Findings, snapshot: Snapshot, history: tuple[KeptMapping, ...]) -> "Display":
        """`history` goes on if the findings are of its last mapping, and else starts afresh."""
        if not (history and findings.kept and findings.kept.is_like(history[-1])):
            history = (findings.kept,) if findings.kept else ()
        operands = snapshot.analysis.circuit.qubits
        return Display(
            findings.hints, findings.report, snapshot.device, operands, findings.weights, history
        )

    def kept_mapping(self, device: Device, options: MapOptions) -> KeptMapping | None:
        """The mapping on show, if it was made for these."""
        last = self.history[-1] if self.history else None
        return last if last and last.serves(device, options) else None

    def repair(
        self, snapshot: Snapshot, saved: KeptMapping | None, cancellation: Cancellation
    ) -> "Display | None":
        """The display with the hints and totals of `snapshot`, if a small repair gives them."""
        device, analysis = snapshot.device, snapshot.analysis
        if not (self.report and device and self.kept_mapping(device, snapshot.setup.options)):
            return None
        try:
            needs_moves = snapshot.can_be_rewritten
            repaired = repair_costs(analysis, self.history, cancellation) if needs_moves else None
        except Exception as error:
            # The worker meets the same trouble, and reports it.
            if not isinstance(error, ProblemError | CancelledError | MemoryError):
                logging.getLogger(__name__).exception("a mapping could not be repaired")
            return None
        if repaired is None:
            return None
        base, kept, costs, layout = repaired
        earlier = (each for each in self.history if each in (base, saved) and each is not kept)
        return replace(
            self,
            hints=lazy_hints(analysis.circuit, costs, layout),
            report=replace(self.report, swaps=costs.swaps, bridges=costs.bridges, optimal=False),
            history=(*earlier, kept),
        )
