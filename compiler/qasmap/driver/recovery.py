"""Reading a mapping back from the text that it was written as, so that edits can repair it."""

from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np

from qasmap.base.options import MapOptions
from qasmap.circuit import Circuit
from qasmap.circuit.decomposition import decompose_wide_gates
from qasmap.driver.incremental import KeptMapping
from qasmap.driver.mapped_file.moves import fold_bridges, marked_bridges, marked_swaps
from qasmap.emit.header import header_span, read_header
from qasmap.mapping.mapping import Mapping, StepKind
from qasmap.mapping.repair import Outline, OutlinedMapping, without_angles
from qasmap.mapping.repair.scans import count_moves
from qasmap.mapping.routing.routers import ROUTERS
from qasmap.semantics import Analysis
from qasmap.target.width import drop_excess_idle_qubits
from qasmap_devices import Device

_Call = tuple[str, tuple[int, ...], tuple[int, ...]]
"""A gate's name, the bits that it writes, and its qubits."""


def recover_mapping(
    source: Analysis, mapped: Analysis, device: Device, options: MapOptions
) -> KeptMapping | None:
    """The mapping by which `source` became `mapped`, which qasmap must have written with these.

    None if their gates do not match one for one, as when a gate was reversed or translated, or a
    swap of the source became a relabeling. Like any mapping, it is still to be verified.
    """
    header = read_header(mapped.text)
    if header is None or mapped.errors or header_span(source.text):
        return None
    if options.basis or options.optimize or options.placement:
        return None
    if not ROUTERS[options.method].can_repair:
        return None
    circuit = decompose_wide_gates(drop_excess_idle_qubits(without_angles(source.circuit), device))
    names = [circuit.qubit_name(qubit) for qubit in range(circuit.qubit_count)]
    if not all(name in header.initial_layout and name in header.final_layout for name in names):
        return None
    initial = tuple(header.initial_layout[name] for name in names)
    steps = _steps(circuit, mapped, initial)
    if steps is None:
        return None
    table = np.array(steps, np.int32).reshape(-1, 4)
    final = tuple(header.final_layout[name] for name in names)
    mapping = Mapping(initial, table, final, count_moves(table)[1] + 1)
    return KeptMapping(device, options, OutlinedMapping(Outline.of(circuit), mapping), None)


def _steps(
    circuit: Circuit, mapped: Analysis, layout: tuple[int, ...]
) -> list[tuple[int, ...]] | None:
    """Matches each gate of `mapped` with the first like it in `circuit` that is still to run."""
    waiting: dict[_Call, deque[int]] = defaultdict(deque)
    for operation, call in enumerate(_calls(circuit)):
        waiting[call].append(operation)
    bridges, swaps = marked_bridges(mapped), set(marked_swaps(mapped).tolist())
    folded, stays = fold_bridges(mapped.circuit, bridges)
    last_legs = {bridge.last_leg for bridge in bridges}
    physical_to_logical = {place: qubit for qubit, place in enumerate(layout)}
    steps: list[tuple[int, ...]] = []
    pending_swaps: list[tuple[int, ...]] = []
    for row, (name, bits, physical) in enumerate(_calls(folded)):
        qubits = tuple(physical_to_logical.get(place, -1) for place in physical)
        if row in swaps:
            physical_to_logical.update(zip(physical, qubits[::-1], strict=True))
            pending_swaps.append(physical)
        elif stays[row]:
            if not waiting[name, bits, qubits]:
                return None
            operation = waiting[name, bits, qubits].popleft()
            steps += ((StepKind.SWAP, operation, *pair) for pair in pending_swaps)
            pending_swaps.clear()
            if row in last_legs:
                (middle,) = set(mapped.circuit[row].qubits) - set(physical)
                steps.append((StepKind.BRIDGE, operation, middle, -1))
            else:
                steps.append((StepKind.RUN, operation, -1, -1))
    steps += ((StepKind.SWAP, -1, *pair) for pair in pending_swaps)
    return None if any(waiting.values()) else steps


def _calls(circuit: Circuit) -> Iterator[_Call]:
    return ((call.gate.name, call.bits, qubits) for call, qubits, _ in circuit)
