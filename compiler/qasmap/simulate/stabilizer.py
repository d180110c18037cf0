"""Clifford circuits of any width, on Stim.

All shots run together, as Pauli frames round one reference shot, while measurements decide only
which Paulis are applied and what bits hold. A program in which they decide more runs shot by shot.
"""

from collections.abc import Hashable, Mapping
from functools import reduce

import numpy as np
import stim

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Condition, Instruction, Kind, Operation, flow
from qasmap.circuit.classical import (
    BOOL,
    UINT,
    Compute,
    Constant,
    Expression,
    Load,
    Type,
    Value,
    bits_read,
    walk,
)
from qasmap.simulate.clifford import stim_gates
from qasmap.simulate.engine import Progress
from qasmap.simulate.interpreter import FAULTS, Interpreter, UndecidedError, problem_at
from qasmap.simulate.noise import Channel, Noise
from qasmap.simulate.samples import Packed, transpose_bits

_Varying = int | Packed
"""A bit with a value for each shot: the number of a measurement, or those values."""

_MOST_FRAME_BITS = 2**31
_MOST_WAITING_LINES = 10_000
_MOST_DECIDING_BITS = 62
_HELPER = 0
"""Stim's qubit that carries a correction into the frames. The circuit's come after it."""


def sample_cliffords(
    circuit: Circuit,
    inputs: Mapping[Hashable, Value],
    bits: range,
    shots: int,
    seed: int,
    noise: Noise | None,
    cancellation: Cancellation,
    progress: Progress,
) -> Packed:
    """A row for each shot, with the last of `bits` first. Raises `NotCliffordError`."""
    start, rows = _Recorder(circuit, inputs, noise, cancellation), []
    generator = np.random.default_rng(seed)
    size = max(8, _MOST_FRAME_BITS // (len(circuit) + len(circuit.qubits) + 1))
    try:
        for done in range(0, shots, size):
            progress(done / shots)
            frames = _Frames(start, min(size, shots - done), int(generator.integers(2**63)))
            rows.append(frames.sample(bits))
    except UndecidedError:
        rows.clear()
        for done in range(shots):
            progress(done / shots)
            rows.append(_SingleShot(start, int(generator.integers(2**63))).sample(bits))
    return np.concatenate(rows)


class _Recorder(Interpreter):
    """Writes a run's operations as Stim's lines. A measurement's bit varies until it is read."""

    def __init__(
        self,
        circuit: Circuit,
        inputs: Mapping[Hashable, Value],
        noise: Noise | None,
        cancellation: Cancellation,
    ) -> None:
        super().__init__(circuit, inputs)
        self.noise, self.cancellation, self.operations = noise, cancellation, list(circuit)
        used = np.unique(circuit.qubits).tolist()
        self.numbers = {qubit: str(number) for number, qubit in enumerate(used, _HELPER + 1)}
        self.lines: list[str] = []
        self.measurements = 0

    def start_from(self, start: "_Recorder") -> None:
        vars(self).update(vars(start.copy()), lines=[])

    def run(self) -> None:
        while self.next_row < len(self.operations):
            operation = self.operations[self.next_row]
            try:
                self.next_row = self.perform(operation)
            except FAULTS as fault:
                raise problem_at(operation.span, fault) from None
            if len(self.lines) > _MOST_WAITING_LINES:
                self.flush()
        self.flush()

    def perform(self, operation: Operation) -> int:
        call, qubits, _ = operation
        kind, row = call.gate.kind, self.next_row
        if kind is Kind.CLASSICAL:
            self.cancellation.check()
            return self.perform_classical(call)
        acts = self.acts(operation)
        values = self.arguments(call) if acts and kind is Kind.UNITARY else ()
        if self.noise:
            self.lines += map(self._channel_line, self.noise.before(row))
        if not acts:
            return row + 1
        targets = [self.numbers[qubit] for qubit in qubits]
        if kind is Kind.MEASURE:
            error = f"({self.noise.readout_errors[row]})" if self.noise else ""
            self.lines.append(f"M{error} {targets[0]}")
            self.measurements += 1
            self.measure(call, self.measurements - 1)
        elif kind is Kind.RESET:
            self.lines.append(f"R {targets[0]}")
        else:
            for name, operands in stim_gates(call.gate, values):
                self.lines.append(f"{name} {' '.join([targets[each] for each in operands])}")
            if self.noise:
                self.lines += map(self._channel_line, self.noise.after(row))
        return row + 1

    def measure(self, call: Instruction, number: int) -> None:
        raise NotImplementedError

    def simulate(self, lines: stim.Circuit) -> None:
        raise NotImplementedError

    def flush(self) -> None:
        self.cancellation.check()
        if self.lines:
            self.simulate(stim.Circuit("\n".join(self.lines)))
            self.lines.clear()

    def _channel_line(self, channel: Channel) -> str:
        targets = " ".join(self.numbers[qubit] for qubit in channel.qubits)
        return f"PAULI_CHANNEL_{len(channel.qubits)}{channel.probabilities} {targets}"


class _SingleShot(_Recorder):
    def __init__(self, start: _Recorder, seed: int) -> None:
        self.start_from(start)
        self._simulator = stim.TableauSimulator(seed=seed)
        self._unread: list[Instruction] = []

    def sample(self, bits: range) -> Packed:
        self.run()
        return np.packbits([[self.bits >> bit & 1 for bit in reversed(bits)]], axis=1)

    def perform(self, operation: Operation) -> int:
        call = operation.instruction
        if self._unread and (call.condition or call.statement or call.parameters):
            self.flush()
        return super().perform(operation)

    def measure(self, call: Instruction, number: int) -> None:
        self._unread.append(call)
        if call.statement:
            self.flush()

    def simulate(self, lines: stim.Circuit) -> None:
        self._simulator.do(lines)
        if self._unread:
            outcomes = self._simulator.current_measurement_record()[-len(self._unread) :]
            for call, outcome in zip(self._unread, outcomes, strict=True):
                self.record(call, int(outcome))
            self._unread.clear()


class _Frames(_Recorder):
    """Raises `UndecidedError` where the shots would have to part."""

    def __init__(self, start: _Recorder, shots: int, seed: int) -> None:
        self.start_from(start)
        self._shots, self._reference = shots, stim.TableauSimulator(seed=seed)
        qubits = len(self.numbers) + 1
        self._frames = stim.FlipSimulator(batch_size=shots, num_qubits=qubits, seed=seed)
        self._reference_outcomes: list[bool] = []
        self._varying: dict[Hashable, _Varying] = {}
        """By the number of a global bit, if that is `awaited`, or by the key of a local one."""

    def sample(self, bits: range) -> Packed:
        self.run()
        by_bit = np.array([self._values(self._global_bit(bit)) for bit in reversed(bits)])
        return transpose_bits(by_bit)[: self._shots]

    def perform(self, operation: Operation) -> int:
        call, row = operation.instruction, self.next_row
        try:
            return super().perform(operation)
        except UndecidedError:
            statement = call.statement
            if call.gate is flow.STORE and statement and statement.target and statement.value:
                self._assign(statement.target, self._compute(statement.value))
                return row + 1
            if call.gate is flow.IF and statement and statement.value:
                taken, block = self._values(self._compute(statement.value)), self.blocks[row]
                for rows, shots in zip(block.bodies, (taken, ~taken), strict=False):
                    for inner in rows:
                        self._correct(inner, shots, is_conditioned=False)
                return block.markers[-1] + 1
            if call.condition is None or not call.condition.text:
                raise
        self._correct(row, self._values(self._compute(_test_of(call.condition))), True)
        return row + 1

    def measure(self, call: Instruction, number: int) -> None:
        if call.statement and call.statement.target:
            self._assign(call.statement.target, number)
        for bit in call.bits:
            self.awaited[bit], self._varying[bit] = 0, number

    def simulate(self, lines: stim.Circuit) -> None:
        self._reference.do(lines.without_noise() if self.noise else lines)
        self._frames.do(lines)

    def load(self, variable: Load) -> Value:
        if variable.key in self._varying:
            raise UndecidedError(0)
        return super().load(variable)

    def store(self, target: Expression, value: Value) -> None:
        if isinstance(target, Load):
            self._varying.pop(target.key, None)
        super().store(target, value)

    def _correct(self, row: int, shots: Packed, is_conditioned: bool) -> None:
        """Applies the row's gate, which must be a Pauli, in just these shots."""
        call, qubits, _ = self.operations[row]
        is_plain = call.gate.kind is Kind.UNITARY and (is_conditioned or not call.condition)
        gates = stim_gates(call.gate, self.arguments(call)) if is_plain else None
        if gates is None or self.noise or any(name not in "IXYZ" or name[1:] for name, _ in gates):
            raise UndecidedError(0)
        self.flush()
        mask = np.unpackbits(shots, count=self._shots, bitorder="little").view(np.bool_)
        self._frames.broadcast_pauli_errors(pauli="X", mask=mask[None])
        lines = [
            f"C{name} {_HELPER} {self.numbers[qubits[at[0]]]}" for name, at in gates if name != "I"
        ]
        self._frames.do(stim.Circuit("\n".join([*lines, f"R {_HELPER}"])))

    def _assign(self, target: Expression, value: _Varying) -> None:
        if (bit := _single_global_bit(target)) is not None:
            self.awaited[bit], self._varying[bit] = 0, value
        elif _is_local_bit(target):
            assert isinstance(target, Load)
            self._varying[target.key] = value
        else:
            raise UndecidedError(0)

    def _global_bit(self, bit: int) -> _Varying:
        return self._varying[bit] if bit in self.awaited else self._constant(self.bits >> bit & 1)

    def _constant(self, value: Value) -> Packed:
        return np.full(-(-self._shots // 8), 255 * bool(value), np.uint8)

    def _values(self, varying: _Varying) -> Packed:
        if not isinstance(varying, int):
            return varying
        if varying >= len(self._reference_outcomes):
            self.flush()
            self._reference_outcomes = self._reference.current_measurement_record()
        flips: Packed = self._frames.get_measurement_flips(record_index=varying, bit_packed=True)
        return ~flips if self._reference_outcomes[varying] else flips

    def _compute(self, expression: Expression) -> _Varying:
        """Whether it is true, in each shot. Copies and parities of bits are the usual cases."""
        if (bit := _single_global_bit(expression)) is not None:
            return self._global_bit(bit)
        if isinstance(expression, Load) and expression.key in self._varying:
            return self._varying[expression.key]
        if isinstance(expression, Constant):
            return self._constant(expression.value)
        if isinstance(expression, Compute) and all(map(_is_binary, expression.operands)):
            if expression.operator == "cast":
                return self._compute(expression.operands[0])
            if expression.operator == "^":
                values = (self._values(self._compute(each)) for each in expression.operands)
                return reduce(np.bitwise_xor, values)
        return self._tabulate(expression)

    def _tabulate(self, expression: Expression) -> Packed:
        """Evaluates it once for each combination of its bits that some shot has."""
        bits = [bit for bit in bits_read(expression) if bit in self.awaited]
        names = {
            e.key: e for e in walk(expression) if isinstance(e, Load) and e.key in self._varying
        }
        if len(bits) + len(names) > _MOST_DECIDING_BITS:
            raise UndecidedError(0)
        patterns = np.zeros(self._shots, np.int64)
        for place, key in enumerate([*bits, *names]):
            column = np.unpackbits(
                self._values(self._varying[key]), count=self._shots, bitorder="little"
            )
            patterns |= column.astype(np.int64) << place
        distinct, which = np.unique(patterns, return_inverse=True)
        scratch, results = self.copy(), []
        scratch.awaited, scratch._varying = {}, {}
        for pattern in distinct.tolist():
            for place, bit in enumerate(bits):
                scratch.write_bit(bit, pattern >> place & 1)
            for place, variable in enumerate(names.values(), len(bits)):
                scratch.store(variable, pattern >> place & 1)
            results.append(bool(scratch.value(expression)))
        return np.packbits(np.array(results)[which], bitorder="little")


def _test_of(condition: Condition) -> Expression:
    if not isinstance(condition.value, int):
        return condition.value
    register = Load("", Type("bit", len(condition.bits)), condition.bits)
    return Compute("==", (register, Constant(condition.value, UINT)), BOOL)


def _is_binary(expression: Expression) -> bool:
    """Whether it is sure to be 0 or 1."""
    if isinstance(expression, Constant):
        return expression.value in (0, 1)
    if isinstance(expression, Compute) and expression.operator in ("cast", "^"):
        return expression.type.kind != "angle" and all(map(_is_binary, expression.operands))
    return _is_one_bit(expression.type)


def _is_one_bit(of: Type) -> bool:
    return of.kind in ("bit", "bool") and (of.size or 1) == 1 and not of.shape


def _is_local_bit(expression: Expression) -> bool:
    return isinstance(expression, Load) and not expression.bits and _is_one_bit(expression.type)


def _single_global_bit(expression: Expression) -> int | None:
    match expression:
        case Load(bits=bits) if len(bits) == 1:
            return bits[0]
        case Compute("index", (Load(bits=bits), Constant(int(place)))) if bits:
            return bits[place]
    return None
