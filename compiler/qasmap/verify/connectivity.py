"""Whether a device can run a circuit as it stands."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import IntTable
from qasmap.base.problems import Code, Problem
from qasmap.circuit import Circuit, Gate, Kind
from qasmap.verify.unrolling import is_swap
from qasmap.verify.verdict import describe
from qasmap_devices import Device


def connectivity_violations(mapped: Circuit, device: Device) -> list[Problem]:
    """A problem for each operation that cannot run, in order. Qubit i is device qubit i."""
    faults: dict[int, tuple[Code, str]] = {}

    def report(operations: Iterable[int], code: Code, cause: str) -> None:
        for operation in operations:
            faults.setdefault(int(operation), (code, cause))

    beyond = np.flatnonzero(mapped.qubits >= device.qubits)
    operations = np.searchsorted(mapped.starts, beyond, "right") - 1
    report(operations, Code.TOO_WIDE, f"goes past the {device.qubits} qubits of {device.name}")

    on_dead = np.flatnonzero(np.isin(mapped.qubits, list(device.dead_qubits)))
    operations = np.searchsorted(mapped.starts, on_dead, "right") - 1
    acts = mapped.where(lambda instruction: instruction.gate.kind is not Kind.BARRIER)[operations]
    report(operations[acts], Code.DEAD_COUPLER, f"is on a dead qubit of {device.name}")

    is_gate = mapped.where(lambda instruction: instruction.gate.kind is Kind.UNITARY)
    wide = np.flatnonzero(is_gate & (mapped.widths > 2))
    report(wide, Code.NON_ADJACENT, "acts on more than two qubits")

    gates, pairs = mapped.two_qubit_gates()
    is_uncoupled = ~_among(pairs, device.live_edges)
    gates, pairs = gates[is_uncoupled], pairs[is_uncoupled]
    live = _among(pairs[:, ::-1], device.live_edges)
    dead = ~live & (_among(pairs, device.edges) | _among(pairs[:, ::-1], device.edges))
    report(gates[dead], Code.DEAD_COUPLER, f"is on a dead coupler of {device.name}")
    report(gates[~live], Code.NON_ADJACENT, f"is on qubits that {device.name} does not couple")
    if device.directed:
        kinds: set[Gate] = {instruction.gate for instruction in mapped.instructions}
        swaps = set(filter(is_swap, kinds))
        against = live & ~mapped.where(lambda instruction: instruction.gate in swaps)[gates]
        report(gates[against], Code.WRONG_DIRECTION, "runs against its coupler's direction")

    return [
        Problem(mapped[operation].span, code, f"{describe(mapped, operation)} {cause}")
        for operation, (code, cause) in sorted(faults.items())
    ]


def _among(pairs: IntTable, couplers: Iterable[tuple[int, int]]) -> NDArray[np.bool_]:
    weights = np.array([2**32, 1], np.int64)
    return np.isin(pairs @ weights, np.array(list(couplers), np.int64).reshape(-1, 2) @ weights)
