"""What the device view draws, as JSON-ready data. `assets/model.js` describes every field."""

from typing import Any

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.base.source import Source
from qasmap.circuit import Circuit, Kind
from qasmap.circuit.origins import written_spans
from qasmap.mapping.mapping import Mapping, StepKind
from qasmap.semantics import Analysis
from qasmap.view.geometry import positions
from qasmap_devices import Device

FORMAT = 2
NO_LINE = -1
"""The line of the swaps that restore the layout."""


def chip_model(device: Device) -> dict[str, Any]:
    """The chip alone, for when there is no mapping."""
    live = set(device.live_edges)
    chip = {
        "name": device.name,
        "directed": device.directed,
        "points": [list(point) for point in positions(device)],
        "couplers": [list(edge) for edge in device.edges],
        "deadCouplers": [index for index, edge in enumerate(device.edges) if edge not in live],
        "deadQubits": sorted(device.dead_qubits),
        "couplerErrors": list(device.edge_errors or ()) if device.is_calibrated else [],
        "qubitErrors": list(device.qubit_errors or ()) if device.is_calibrated else [],
        "readoutErrors": list(device.readout_errors or ()),
    }
    return {"format": FORMAT, "chip": chip, "route": None}


def view_model(
    source: Analysis, circuit: Circuit, mapping: Mapping, device: Device
) -> dict[str, Any]:
    """The chip, and every step of the mapping with its line of the source.

    The view replays the steps to find a line's layout, so the model grows with the steps alone.
    """
    kinds, operations = mapping.steps[:, 0], mapping.steps[:, 1]
    line_starts = Source("", source.text).line_starts
    lines = lines_of(line_starts, written_spans(circuit, source.start_of))
    callers = lines_of(line_starts, circuit.spans)
    statements = np.vstack([lines, callers])
    # Operation -1 finds the row that is added to the end of each table.
    step_lines = np.append(lines[:, 0], NO_LINE)[operations]
    caller_lines = np.append(callers[:, 0], NO_LINE)[operations]
    operands = np.vstack([_operands(circuit), (-1, -1)])[operations]
    qubits = np.where((kinds == StepKind.SWAP)[:, None], mapping.steps[:, 2:], operands)
    route = {
        "names": [circuit.qubit_name(qubit) for qubit in range(circuit.qubit_count)],
        "initialLayout": [int(qubit) for qubit in mapping.initial_layout],
        "kinds": kinds.tolist(),
        "lineChanges": np.diff(step_lines, prepend=0).tolist(),
        "callerOffsets": (caller_lines - step_lines).tolist(),
        "qubits": qubits.ravel().tolist(),
        "bridgeMiddles": mapping.steps[kinds == StepKind.BRIDGE, 2].tolist(),
        "longStatements": np.unique(statements[np.less(*statements.T)], axis=0).tolist(),
    }
    return {**chip_model(device), "route": route}


def lines_of(line_starts: list[int], spans: IntTable) -> IntTable:
    """The first and last line of each span."""
    return np.searchsorted(line_starts[1:], spans - (0, 1), side="right").astype(np.int32)


def _operands(circuit: Circuit) -> IntTable:
    """Two logical qubits per operation, and -1 where it has fewer. A barrier has none to show."""
    operands = np.full((len(circuit), 2), -1, np.int32)
    is_shown = circuit.where(lambda instruction: instruction.gate.kind is not Kind.BARRIER)
    for column in (0, 1):
        rows = np.flatnonzero(is_shown & (circuit.widths > column))
        operands[rows, column] = circuit.qubits[circuit.starts[rows] + column]
    return operands
