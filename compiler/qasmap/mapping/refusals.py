"""Why a layout, or a device in several parts, will not do for a circuit."""

from collections.abc import Sequence

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.base.problems import NOWHERE, Code, ProblemError, Span
from qasmap.circuit import Circuit
from qasmap.circuit.counts import busy_qubits
from qasmap.mapping.blocks import Blocks
from qasmap.mapping.components import device_components, interacting_groups
from qasmap_devices import Device


def qubits_that_must_work(circuit: Circuit, device: Device) -> list[int]:
    """The logical qubits to keep off dead physical ones: those that something acts on."""
    return busy_qubits(circuit).tolist() if device.dead_qubits else []


def first_on_dead_qubit(
    busy: list[int], device: Device, layout: Sequence[int] | Ints
) -> int | None:
    return next((qubit for qubit in busy if layout[qubit] in device.dead_qubits), None)


def checked_layout(
    circuit: Circuit, device: Device, layout: Sequence[int], busy: list[int]
) -> Ints:
    span = circuit.qubit_registers[0].span if circuit.qubit_registers else NOWHERE
    if len(layout) != circuit.qubit_count:
        fault = f"places {len(layout)} qubits, but the circuit has {circuit.qubit_count}"
    elif outside := [physical for physical in layout if not 0 <= physical < device.qubits]:
        fault = f"names qubit {outside[0]}, but {device.name} has qubits 0 to {device.qubits - 1}"
    elif len(set(layout)) < len(layout):
        fault = f"names qubit {max(layout, key=layout.count)} more than once"
    elif (qubit := first_on_dead_qubit(busy, device, layout)) is not None:
        name = circuit.qubit_name(qubit)
        fault = f"puts {name} on qubit {layout[qubit]}, which is dead on {device.name}"
    else:
        return np.array(layout, np.int32)
    raise ProblemError(span, Code.INDEX, f"the layout {fault}")


def disconnected_error(
    circuit: Circuit, device: Device, blocks: Blocks, layout: Ints | None
) -> ProblemError:
    """The error for gates whose qubits `layout`, or every layout, leaves in separate parts."""
    if layout is None:
        return _too_wide_for_components(circuit, device, blocks)
    operations, pairs = circuit.two_qubit_gates()
    a, b = layout[pairs].T
    index = blocks.problem.graph.distances[a, b].argmax()
    first, second = map(circuit.qubit_name, pairs[index].tolist())
    message = (
        f"the layout puts {first} and {second} on qubits {a[index]} and {b[index]}, "
        f"which no working couplers of {device.name} join"
    )
    return ProblemError(circuit[int(operations[index])].span, Code.TOO_WIDE, message)


def _too_wide_for_components(circuit: Circuit, device: Device, blocks: Blocks) -> ProblemError:
    """The error for a group too large to pack, at the gate that completes the largest."""
    groups = interacting_groups(blocks.problem)
    operations, pairs = circuit.two_qubit_gates()
    firsts = np.unique(pairs.ravel(), return_index=True)[1] // 2
    span = Span(*circuit.spans[operations[firsts[groups[0]].max()]].tolist())
    sizes = [len(group) for group in groups]
    rooms = [len(component) for component in device_components(blocks.problem.graph)]
    if sizes[0] > rooms[0]:
        cause = f"{sizes[0]} qubits, but working couplers join at most {rooms[0]} on {device.name}"
    else:
        cause = (
            f"groups of {_format_sizes(sizes)} qubits, which do not fit the separate parts of "
            f"{device.name}, of {_format_sizes(rooms)} qubits"
        )
    return ProblemError(span, Code.TOO_WIDE, f"gates join {cause}")


def _format_sizes(sizes: list[int]) -> str:
    return ", ".join(map(str, sizes[:8])) + (", ..." if len(sizes) > 8 else "")
