"""Multiplying out the gates around those that are given by Euler angles.

    h a;  u3(pi/2, 0, pi) a;  t a;      →  u1(pi/4) a;

Other gates are left alone, since a circuit in Clifford+T or in a chip's basis should stay in it.
This changes the rotations, so it is proved apart from the other passes, and comes after them.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import reduce
from itertools import starmap

import numpy as np

from qasmap.circuit import Gate, Instruction, Matrix, Operation, gates
from qasmap.circuit.matrices import IDENTITY, PAULI_Y, PAULI_Z
from qasmap.circuit.operation_lists import Operations, cost, is_plain
from qasmap.synthesis.euler_angles import ROUNDING, euler_angles, parameters, spinors, spinors_of
from qasmap.synthesis.kak import decompose_to_cx, exp_i, local_corrections, weyl_coordinates

_NUMBERED = frozenset({gates.U2, gates.U3, gates.QASM3_U2, gates.QASM3_U3})
EULER_GATES = frozenset({gates.BUILTIN_U, gates.U, gates.QASM3_U, *_NUMBERED})
_MOST_ROUNDS = 8
_CX_MATRICES = {True: np.eye(4)[[0, 3, 2, 1]], False: np.eye(4)[[0, 1, 3, 2]]}
"""By whether the control is the lowest bit."""


def merge_euler_gates(operations: Operations, level: int, keep: Collection[str]) -> Operations:
    """The very list, if nothing merges. From level 2 on, a run on two qubits may lose CX too."""
    if not any(call.gate in EULER_GATES for call, _, _ in operations):
        return operations
    best = _merge_one_qubit_runs(operations, keep)
    for _ in range(_MOST_ROUNDS if level > 1 else 0):
        if (shorter := _shorten_two_qubit_runs(best, keep)) is best:
            break
        if cost(shorter := _merge_one_qubit_runs(shorter, keep)) >= cost(best):
            break
        best = shorter
    return best


def _is_known(call: Instruction, keep: Collection[str]) -> bool:
    """Whether it is a standard one-qubit gate with known angles."""
    gate = call.gate
    if len(gate.qubits) != 1 or gate.matrix is None or gate.name in keep or not is_plain(call):
        return False
    return all(isinstance(each.value, float) for each in call.parameters)


def _merge_one_qubit_runs(operations: Operations, keep: Collection[str]) -> Operations:
    runs, open_runs = list[list[int]](), defaultdict[int, list[int]](list)
    for position, (call, qubits, _) in enumerate(operations):
        if _is_known(call, keep):
            open_runs[qubits[0]].append(position)
        else:
            runs += (open_runs.pop(qubit) for qubit in qubits if qubit in open_runs)
    changes: dict[int, Operations] = {}
    for run in *runs, *open_runs.values():
        if model := _euler_gate_in(operations, run):
            matrices = (_matrix(operations[each].instruction) for each in reversed(run))
            _, qubits, span = operations[run[0]]
            merged = [
                Operation(call, qubits, span) for call in _calls(reduce(np.dot, matrices), model)
            ]
            if len(merged) < len(run):
                changes |= {position: [] for position in run} | {run[0]: merged}
    return _with_changes(operations, changes)


def _shorten_two_qubit_runs(operations: Operations, keep: Collection[str]) -> Operations:
    runs = [run for run in _two_qubit_runs(operations, keep) if _euler_gate_in(operations, run)]
    if not runs:
        return operations
    matrices = np.array([_pair_matrix([operations[each] for each in run]) for run in runs])
    changes: dict[int, Operations] = {}
    for run, matrix, count, layers in zip(runs, matrices, *decompose_to_cx(matrices), strict=True):
        model = _euler_gate_in(operations, run)
        if model and count < sum(len(operations[each].qubits) == 2 for each in run):
            cx = operations[run[0]]
            new = _with_three_cx(matrix, cx, model) if count == 3 else []
            for number in range(0 if new else count + 1):
                new += [cx] * (number > 0) + _layer(starmap(_of_spinor, layers[number]), cx, model)
            changes |= {position: [] for position in run} | {run[0]: new}
    return _with_changes(operations, changes)


def _with_three_cx(matrix: Matrix, cx: Operation, model: Gate) -> Operations:
    """With only three one-qubit gates between the CX (Vatan and Williams, 2004)."""
    x, y, z = weyl_coordinates(matrix[None])[0] - math.pi / 4
    about_z, first, second = (
        exp_i(np.array([angle]), pauli)[0]
        for angle, pauli in ((z, PAULI_Z), (-x, PAULI_Y), (y, PAULI_Y))
    )
    core = [
        cx,
        *_layer([first, about_z], cx, model),
        cx._replace(qubits=cx.qubits[::-1]),
        *_layer([second, IDENTITY], cx, model),
        cx,
    ]
    before, after, _ = local_corrections(matrix[None], _pair_matrix(core)[None])
    return [*_layer(before[0], cx, model), *core, *_layer(after[0], cx, model)]


def _layer(matrices: Iterable[Matrix], cx: Operation, model: Gate) -> Operations:
    """A gate on the control of `cx`, and one on its target."""
    pairs = zip(cx.qubits, matrices, strict=True)
    return [Operation(call, (qubit,), cx.span) for qubit, m in pairs for call in _calls(m, model)]


def _two_qubit_runs(operations: Operations, keep: Collection[str]) -> Iterator[list[int]]:
    """The longest sequences on one pair of qubits, from a CX to another, as positions."""
    runs: list[list[int]] = []
    run_on: dict[int, list[int]] = {}
    since_cx: defaultdict[int, list[int]] = defaultdict(list)
    for position, (call, qubits, _) in enumerate(operations):
        if _is_known(call, keep):
            since_cx[qubits[0]].append(position)
            continue
        between = sorted(each for qubit in qubits for each in since_cx.pop(qubit, ()))
        earlier = [run_on.pop(qubit, None) for qubit in qubits]
        if call.gate in gates.CNOTS and is_plain(call):
            if (run := earlier[0]) and run is earlier[1]:
                run += [*between, position]
            else:
                runs.append(run := [position])
            run_on |= dict.fromkeys(qubits, run)
    return (run for run in runs if len(run) > 1)


def _euler_gate_in(operations: Operations, run: list[int]) -> Gate | None:
    return next(
        (operations[each].gate for each in run if operations[each].gate in EULER_GATES), None
    )


def _with_changes(operations: Operations, changes: dict[int, Operations]) -> Operations:
    if not changes:
        return operations
    return [new for at, old in enumerate(operations) for new in changes.get(at, (old,))]


def _matrix(call: Instruction) -> Matrix:
    return _of_spinor(*spinors(np.array([euler_angles(call)]))[0])


def _of_spinor(alpha: complex, beta: complex) -> Matrix:
    return np.array([[alpha, -beta.conjugate()], [beta, alpha.conjugate()]])


def _pair_matrix(run: Operations) -> Matrix:
    """The control of the run's first CX is the lowest bit."""
    low, product = run[0].qubits[0], np.eye(4, dtype=np.complex128)
    for call, qubits, _ in run:
        if len(qubits) == 2:
            product = _CX_MATRICES[qubits[0] == low] @ product
        elif qubits[0] == low:
            product = (_matrix(call) @ product.reshape(2, 2, 4)).reshape(4, 4)
        else:
            product = (_matrix(call) @ product.reshape(2, 8)).reshape(4, 4)
    return product


def _calls(matrix: Matrix, model: Gate) -> list[Instruction]:
    """At most one gate of the same family as `model`."""
    alpha, beta = spinors_of(matrix.astype(np.complex128)).tolist()
    theta = 2 * math.atan2(abs(beta), abs(alpha))
    first, second = float(np.angle(alpha)), float(np.angle(beta))
    if theta < ROUNDING:
        theta, second = 0.0, first
    elif theta > math.pi - ROUNDING:
        first = second
    phi, lam = (math.remainder(each, math.tau) for each in (second - first, -first - second))
    if not theta and abs(lam) < ROUNDING:
        return []
    angles = list(parameters(np.array([theta, phi, lam])))
    if model not in _NUMBERED:
        return [model(*angles)]
    is_half_way = abs(theta - math.pi / 2) < ROUNDING
    if not theta or is_half_way:
        return [gates.U2(*angles[1:]) if is_half_way else gates.U1(angles[2])]
    return [gates.U3(*angles)]
