"""`qasmap.transpile`: a Qiskit circuit through the whole compiler, with no text in between."""

from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import Target

from qasmap.base.cancellation import Cancellation
from qasmap.base.errors import InputError
from qasmap.base.options import NATIVE, MapOptions, Objective
from qasmap.base.problems import NOWHERE, ProblemError
from qasmap.driver.circuit_file import with_options
from qasmap.driver.compilation import compile_circuit
from qasmap.qiskit_plugin.instructions import Converter
from qasmap.qiskit_plugin.unrolling import unroll_loops
from qasmap.qiskit_plugin.writing import set_layout, write_circuit
from qasmap_devices import Device, DeviceError, load_device


def transpile_circuit(circuit: QuantumCircuit, backend: Any, **given: object) -> QuantumCircuit:
    if not isinstance(circuit, QuantumCircuit):
        raise TypeError(f"expected a QuantumCircuit, not {type(circuit).__name__}")
    try:
        device = load_device(backend)
    except DeviceError as error:
        raise InputError(str(error)) from None
    options = with_options(MapOptions(objective=default_objective(device), basis=NATIVE), **given)
    unrolls = circuit.has_control_flow_op() and not device.supports("for")
    source = unroll_loops(circuit) if unrolls else circuit
    converter = Converter(source)
    try:
        mapped, route = compile_circuit(converter.circuit(), device, options, Cancellation())
        result = write_circuit(mapped, circuit, device.qubits, converter.kept, converter.lookup)
    except ProblemError as error:
        span, place = error.problem.span, circuit.name
        if span != NOWHERE and source is circuit:
            place += f".data[{span.start}] ({circuit.data[span.start].name})"
        raise InputError(f"{place}: error: {error.problem.message}") from None
    if (
        isinstance(target := getattr(backend, "target", backend), Target)
        and options.basis == NATIVE
    ):
        _refuse_unsupported(result, list(range(device.qubits)), target, circuit.name)
    # A primitive takes values in the order of the parameters, so none may go missing.
    for parameter in set(circuit.parameters) - set(result.parameters):
        result.global_phase += 0 * parameter
    set_layout(result, circuit, route)
    return result


def default_objective(device: Device) -> Objective:
    return Objective.FIDELITY if device.is_calibrated else Objective.SWAPS


def _refuse_unsupported(body: QuantumCircuit, places: list[int], target: Target, name: str) -> None:
    """Raises `InputError` unless the target has every instruction, on the qubits that it uses."""
    numbers = dict(zip(body.qubits, places, strict=True))
    for item in body.data:
        qubits = tuple(numbers[qubit] for qubit in item.qubits)
        is_free = item.name in ("barrier", "store")
        if not is_free and not target.instruction_supported(item.name, qubits):
            where = f" on qubits {list(qubits)}" if item.name in target.operation_names else ""
            raise InputError(f"{name}: error: the backend cannot run '{item.name}'{where}")
        for block in item.operation.blocks if item.is_control_flow() else ():
            _refuse_unsupported(block, list(qubits), target, name)
