"""The witness of a file in a basis, as the word that its header holds.

The word is JSON, compressed by zlib, in Base64. `codes` has an index into `gates` for each
operation, and `qubits` the operands of all that have their own. An entry of `gates` is one of:

    ["cx", condition]
    ["u", condition, [theta, phi, lambda], ...]     these U in a row, on one qubit
    ["kept"]                                        the file's next operation that `_is_kept`

A condition is null, or counts through the original's distinct conditions in order of first use.
`blocks`, if it is there, numbers those of the file's `if` blocks that stand for a conditioned gate.

An optimized file's witness has `merged`, with a 1 for each of the file's operations that stands in
place of others, and a 0 for each that is kept.
"""

import json
import math
import zlib
from base64 import b64decode, b64encode
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.limits import MAX_FILE_BYTES, MAX_OPERATIONS
from qasmap.circuit import Circuit, Condition, Gate, Instruction, Kind, Parameter, flow
from qasmap.circuit.gates import BUILTIN_CX, BUILTIN_U
from qasmap.verify.angles import Value
from qasmap.verify.braces import with_branches_as_conditions
from qasmap.verify.unrolling import inner_calls

_KEPT = ("kept",)
_WIDTHS = {"kept": 0, "u": 1, "cx": 2}
_MOST_BYTES_PER_GATE = 400
"""Of JSON, for each gate of the two files. A word cannot ask for more memory than they justify."""


class Merges(NamedTuple):
    """Which operations of a witness, and which of the file, the other does not have."""

    in_witness: NDArray[np.bool_]
    in_file: NDArray[np.bool_]


def pack_witness(
    witness: Circuit, original: Circuit, blocks: Sequence[int] = (), merges: Merges | None = None
) -> str:
    """The witness as a word. Each operation that it does not keep is a CX or a one-qubit gate."""
    numbers = {test: number for number, test in enumerate(_conditions(original))}

    def entry(call: Instruction) -> tuple[object, ...]:
        condition = numbers.get(_test(call))
        if len(call.gate.qubits) == 2:
            return "cx", condition
        return "u", condition, *_axis_rotations(call.gate, [each.value for each in call.parameters])

    is_kept = ~merges.in_witness if merges else _is_kept(witness)
    entries: dict[tuple[object, ...], int] = {_KEPT: 0}
    new_codes = np.zeros(len(witness.instructions), np.int32)
    for code in np.unique(witness.codes[~is_kept]).tolist():
        new_codes[code] = entries.setdefault(entry(witness.instructions[code]), len(entries))
    record = {
        "gates": list(entries),
        "codes": np.where(is_kept, 0, new_codes[witness.codes]).tolist(),
        "qubits": witness.qubits[~is_kept.repeat(witness.widths)].tolist(),
        **({"blocks": list(blocks)} if blocks else {}),
        **({"merged": merges.in_file.astype(int).tolist()} if merges else {}),
    }
    return b64encode(zlib.compress(json.dumps(record, separators=(",", ":")).encode())).decode()


def unpack_witness(
    word: str, original: Circuit, mapped: Circuit, width: int, resolved: Circuit | None = None
) -> tuple[Circuit, Circuit] | None:
    """The witness on `width` qubits, and `mapped` with conditioned gates in place of the `blocks`.

    None if the word is damaged, or was made for other files. The witness' conditions are taken
    from `resolved`, if given: `original`, with its names resolved.
    """
    sizes = np.array([min(each.gate.size, MAX_OPERATIONS) for each in original.instructions], int)
    gates = int(sizes[original.codes].sum()) + len(mapped) + width
    most = min(_MOST_BYTES_PER_GATE * gates, MAX_FILE_BYTES)
    try:
        record = json.loads(zlib.decompressobj().decompress(b64decode(word), most))
        if "blocks" in record:
            mapped = with_branches_as_conditions(mapped, record["blocks"])
        witness = _circuit(record, original, mapped, width)
        if resolved is not None:
            witness = _with_conditions_of(resolved, original, witness)
        return witness, mapped
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError, zlib.error):
        return None


def _circuit(record: Any, original: Circuit, mapped: Circuit, width: int) -> Circuit:
    conditions = dict(enumerate(_conditions(original).values()))
    entries = record["gates"]
    codes, operands = _numbers(record["codes"], len(entries)), _numbers(record["qubits"], width)
    widths = np.array([_WIDTHS[entry[0]] for entry in entries], np.int32)[codes]
    calls = [_call(conditions, *entry) for entry in entries]
    stays = _numbers(record["merged"], 2) == 0 if "merged" in record else _is_kept(mapped)
    is_kept, kept = widths == 0, mapped.take(np.flatnonzero(stays))
    if is_kept.sum() != len(kept) or widths.sum() != len(operands):
        raise ValueError("the columns differ in length")
    pairs = widths.cumsum()[widths == 2]
    if (operands[pairs - 2] == operands[pairs - 1]).any():
        raise ValueError("a CX has one qubit twice")

    codes[is_kept], widths[is_kept] = len(calls) + kept.codes, kept.widths
    qubits, is_kept_operand = np.empty(widths.sum(), np.int32), is_kept.repeat(widths)
    qubits[is_kept_operand], qubits[~is_kept_operand] = kept.qubits, operands
    starts = np.concatenate([[0], widths.cumsum()]).astype(np.int32)
    spans = np.zeros((len(codes), 2), np.int32)
    return Circuit([*calls, *kept.instructions], codes, starts, qubits, spans)


def _with_conditions_of(resolved: Circuit, original: Circuit, witness: Circuit) -> Circuit:
    """The witness with its conditions resolved. Within a basic block, a name is one variable."""

    def tests(circuit: Circuit, chosen: NDArray[np.bool_]) -> Iterator[tuple[int, Hashable]]:
        rows = np.flatnonzero(chosen & circuit.where(lambda each: _test(each) is not None))
        blocks = np.searchsorted(flow.boundaries(circuit), rows).tolist()
        for row, block in zip(rows.tolist(), blocks, strict=True):
            yield row, (block, _test(circuit.instructions[circuit.codes[row]]))

    conditions = {
        test: resolved.instructions[resolved.codes[row]].condition
        for row, test in tests(original, np.ones(len(original), np.bool_))
    }
    instructions, codes = list(witness.instructions), witness.codes.copy()
    known: dict[Hashable, int] = {}
    for row, test in tests(witness, ~_is_kept(witness)):
        call = instructions[codes[row]]
        codes[row] = known.setdefault((codes[row], test), len(instructions))
        if codes[row] == len(instructions):
            instructions.append(call._replace(condition=conditions[test]))
    return replace(witness, instructions=instructions, codes=codes).take(np.arange(len(codes)))


def _numbers(values: Any, stop: int) -> NDArray[np.int32]:
    numbers = np.fromiter(values, np.int32)
    if ((numbers < 0) | (numbers >= stop)).any():
        raise ValueError("a number is out of range")
    return numbers


def _call(
    conditions: Mapping[int, Condition | None], name: str, number: int | None = None, *angles: Any
) -> Instruction:
    condition = None if number is None else conditions[number]
    if name != "u":
        return Instruction(BUILTIN_CX, condition=condition)
    calls = [BUILTIN_U(*map(_angle, (theta, phi, lam))) for theta, phi, lam in angles]
    if len(calls) != 1:
        calls = [Gate(name, (), ("a",), tuple(each.on(0) for each in calls))()]
    return calls[0]._replace(condition=condition)


def _angle(value: Any) -> Parameter:
    if not math.isfinite(value):
        raise ValueError("an angle is not finite")
    return Parameter(repr(value), float(value))


def _axis_rotations(gate: Gate, values: Sequence[Value]) -> Iterator[tuple[Value, ...]]:
    if gate is BUILTIN_U:
        yield tuple(values)
    for inner, arguments, _ in inner_calls(gate, values, [0]):
        yield from _axis_rotations(inner, arguments)


def _is_kept(circuit: Circuit) -> NDArray[np.bool_]:
    """Which operations translation may not change: all but gates with known angles."""

    def is_known_gate(call: Instruction) -> bool:
        gate = call.gate
        if gate.kind is not Kind.UNITARY or call.statement or gate.is_opaque or not gate.qubits:
            return False
        return all(isinstance(each.value, float) for each in call.parameters)

    return ~circuit.where(is_known_gate) | flow.is_pinned(circuit)


def _test(call: Instruction) -> Hashable:
    condition = call.condition
    return (tuple(condition.bits), condition.value) if condition and condition.text else None


def _conditions(circuit: Circuit) -> dict[Hashable, Condition | None]:
    codes = circuit.codes[circuit.where(lambda each: _test(each) is not None)]
    calls = (circuit.instructions[code] for code in dict.fromkeys(codes.tolist()))
    return {_test(call): call.condition for call in calls}
