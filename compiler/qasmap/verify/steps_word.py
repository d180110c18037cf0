"""The proof steps of a mapped file, as the word that its header holds.

The word is JSON, compressed by zlib, in Base64, with these keys:

    spare        [start, end] on the device of each borrowed qubit that the source does not have
    bodies       each a list of [name of a standard gate, scale, qubit, ...]
    replaced     [position, index into `bodies`, qubit, ...]
    decomposed   positions
    dropped      positions

These keys are there only if they are needed:

    approximation    [decomposed positions, dropped positions]
    suffix, prefix   [positions, body, its qubits, the measured qubits]

`circuit/proof_steps.py` says what they mean. Spare qubits are numbered on from the source's.
"""

import json
import math
import zlib
from base64 import b64decode, b64encode
from collections.abc import Sequence
from typing import Any

from qasmap.base.limits import MAX_FILE_BYTES, MAX_OPERATIONS
from qasmap.circuit.gates import STANDARD
from qasmap.circuit.proof_steps import Approximation, Body, Part, ProofSteps, Replacement, Rewiring

Spare = Sequence[tuple[int, int]]

_MOST_EXPANSION = 200


def pack_steps(steps: ProofSteps, spare: Spare) -> str:
    bodies: dict[Body, int] = {}
    replaced = [
        (position, bodies.setdefault(body, len(bodies)), *qubits)
        for position, (body, qubits) in steps.replaced.items()
    ]
    record: dict[str, object] = {
        "spare": spare,
        "bodies": list(map(_body_rows, bodies)),
        "replaced": replaced,
        "decomposed": list(steps.decomposed),
        "dropped": list(steps.dropped),
    }
    if steps.approximation:
        record["approximation"] = list(map(list, steps.approximation))
    for key, end in ("suffix", steps.suffix), ("prefix", steps.prefix):
        if end:
            body, qubits = end.replacement
            record[key] = list(end.positions), _body_rows(body), qubits, end.measured
    return b64encode(zlib.compress(json.dumps(record, separators=(",", ":")).encode())).decode()


def _body_rows(body: Body) -> list[tuple[object, ...]]:
    return [(gate.name, scale, *on) for gate, on, scale in body]


def unpack_steps(word: str) -> tuple[ProofSteps, Spare] | None:
    """None if the word is damaged."""
    most = min(MAX_FILE_BYTES, 2**20 + _MOST_EXPANSION * len(word))
    try:
        record = json.loads(zlib.decompressobj().decompress(b64decode(word), most))
        bodies = [tuple(_part(*each) for each in body) for body in record["bodies"]]
        widths = [1 + max((max(part.qubits) for part in body), default=-1) for body in bodies]
        replaced = {}
        for position, number, *qubits in map(_numbers, record["replaced"]):
            if len(set(qubits)) < max(len(qubits), widths[number]):
                return None
            replaced[position] = Replacement(bodies[number], tuple(qubits))
        if sum(len(each.body) for each in replaced.values()) > MAX_OPERATIONS:
            return None
        steps = ProofSteps(_numbers(record["decomposed"]), replaced, _numbers(record["dropped"]))
        if "approximation" in record:
            steps = steps._replace(
                approximation=Approximation(*map(_numbers, record["approximation"]))
            )
        suffix, prefix = (
            _rewiring(*record[key]) if key in record else None for key in ("suffix", "prefix")
        )
        steps = steps._replace(suffix=suffix, prefix=prefix)
        return steps, [(start, end) for start, end in map(_numbers, record["spare"])]
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError, zlib.error):
        return None


def _rewiring(positions: Any, rows: Any, qubits: Any, measured: Any) -> Rewiring:
    body, qubits = tuple(_part(*each) for each in rows), _numbers(qubits)
    if len(set(qubits)) < len(qubits) or any(max(part.qubits) >= len(qubits) for part in body):
        raise ValueError("a body has the wrong qubits")
    return Rewiring(_numbers(positions), Replacement(body, qubits), _numbers(measured))


def _part(name: str, scale: float, *qubits: Any) -> Part:
    gate = STANDARD[name]
    if not (math.isfinite(scale) and len(set(qubits)) == len(qubits) == len(gate.qubits)):
        raise ValueError("a gate has the wrong operands")
    return Part(gate, _numbers(qubits), float(scale))


def _numbers(values: Any) -> tuple[int, ...]:
    if not all(type(each) is int and each >= 0 for each in values):
        raise ValueError("expected whole numbers")
    return tuple(values)
