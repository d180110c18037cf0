"""The allocation in binary variables, for samplers that know nothing of its constraints.

Variable `(i, j)` is 1 if logical qubit i is on physical qubit j.
"""

from typing import Any

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.base.errors import InputError
from qasmap.base.installation import install_command
from qasmap.base.limits import MAX_QUBO_TERMS
from qasmap.mapping.layout.qubo.allocation import Allocation

_MOST_TRIES = 10


def binary_model(allocation: Allocation, penalty: float) -> Any:
    """A `dimod.BinaryQuadraticModel` in which a valid state has the allocation's energy.

    Each qubit adds θ(Σ_j x_ij - 1)², and each site φ(Σ_i x_ij - 1)². Both θ and φ are `penalty`
    times the largest coefficient.
    """
    try:
        import dimod
    except ImportError:
        raise InputError(f"error: this needs dimod: {install_command('dimod')}") from None
    qubits, sites = len(allocation.qubits), len(allocation.sites)
    terms = (len(allocation.pairs) + qubits / 2) * sites**2 + sites * qubits**2 / 2
    if terms > MAX_QUBO_TERMS:
        raise InputError(f"error: this model would have more than {MAX_QUBO_TERMS:,} terms")
    variables = np.arange(qubits * sites).reshape(qubits, sites)
    linear = np.outer(allocation.qubit_gates, allocation.site_costs).ravel()
    here, there = np.nonzero(~np.eye(sites, dtype=np.bool_))
    costs = np.outer(allocation.pair_gates, allocation.pair_costs[here, there]).ravel()
    weight = penalty * (max(costs.max(initial=0), linear.max(initial=0)) or 1)

    first, second = allocation.pairs.T
    rows, columns = [variables[first][:, here].ravel()], [variables[second][:, there].ravel()]
    for groups in (variables, variables.T):
        one, other = np.triu_indices(groups.shape[1], 1)
        rows.append(groups[:, one].ravel())
        columns.append(groups[:, other].ravel())
    clashes = np.full(len(rows[1]) + len(rows[2]), 2 * weight)
    return dimod.BinaryQuadraticModel.from_numpy_vectors(
        linear - 2 * weight,
        (np.concatenate(rows), np.concatenate(columns), np.concatenate([costs, clashes])),
        2 * weight * qubits,
        dimod.BINARY,
        variable_order=_labels(allocation),
    )


def sample_with(sampler: Any, allocation: Allocation, **arguments: Any) -> IntTable:
    """As in the paper: while any sample breaks a constraint, try again with a larger penalty."""
    if not len(allocation.qubits):
        return np.empty((1, 0), np.int32)
    shape = -1, len(allocation.qubits), len(allocation.sites)
    found = []
    for penalty in range(1, _MOST_TRIES + 1):
        result = sampler.sample(binary_model(allocation, penalty), **arguments)
        columns = [result.variables.index(label) for label in _labels(allocation)]
        states = result.record.sample[:, columns].repeat(result.record.num_occurrences, axis=0)
        states = states.reshape(shape)
        is_valid = (states.sum(axis=2) == 1).all(axis=1) & (states.sum(axis=1) <= 1).all(axis=1)
        found.append(states[is_valid].argmax(axis=2).astype(np.int32))
        if is_valid.all():
            break
    samples: IntTable = max(reversed(found), key=len)
    if not len(samples):
        raise InputError(f"error: the sampler gave no valid placement in {len(found)} tries")
    return samples


def _labels(allocation: Allocation) -> list[tuple[int, int]]:
    return [(i, j) for i in allocation.qubits.tolist() for j in allocation.sites.tolist()]
