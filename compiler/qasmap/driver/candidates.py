"""The ways to resynthesize a circuit that compete at `-O3`. A new one is a line in a table.

Each gets the whole program as it was written, with its wide gates, measurements and control flow;
only its multi-controlled gates have been replaced. `options.layout` is where its qubits must
start, if that is fixed. It returns None, quickly, if the circuit is not of its kind or is past its
budget. It never gets fast effort, which shortens only routing.

An operation of its result names the one that it replaces by its span, or else by `sources`. One
that does neither counts towards the statement of the operation before it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions, Method
from qasmap.circuit import Circuit
from qasmap.circuit.circuit import NO_SOURCE
from qasmap.circuit.flow import is_pinned
from qasmap.driver.presets import Compilation, measurement_stage, run_passes, weighs_errors
from qasmap.mapping.layout.regions import relocate_network
from qasmap.mapping.mapping import Mapping, PlacedCircuit
from qasmap.passes.optimization.pauli import rewrite_pauli_windows
from qasmap.passes.resynthesis.clusters.network import place_clusters
from qasmap.passes.resynthesis.parity.network import place_parity_networks
from qasmap.passes.resynthesis.pauli_networks import synthesize_pauli_networks
from qasmap.target import Target

Rewriter = Callable[[Circuit, Target, MapOptions, Cancellation], Circuit | None]
"""Gives an equal circuit on the same qubits, which is then routed and translated as with no -O."""

Network = Callable[[Circuit, Target, MapOptions, Cancellation], PlacedCircuit | None]
"""Gives an equal circuit on the couplers, either way round, which is then only translated.

A result that ignores `options.layout` or `options.restore_layout` does not compete.
"""

REWRITERS: dict[str, Rewriter] = {
    # By name, as the log shows it.
    "Pauli windows": rewrite_pauli_windows,
}

NETWORKS: dict[str, Network] = {
    # By name, as the log shows it.
    "parity networks": place_parity_networks,
    "Pauli networks": synthesize_pauli_networks,
    "clusters": place_clusters,
}


def allowed_networks(options: MapOptions) -> dict[str, Network]:
    """A network would overrule a chosen method or placement."""
    return NETWORKS if options.method is Method.AUTO and not options.placement else {}


def run_rewriter(
    state: Compilation,
    target: Target,
    cancellation: Cancellation,
    rewriter: Rewriter,
    options: MapOptions,
) -> Compilation | None:
    circuit = rewriter(state.logical, target, replace(options, layout=state.layout), cancellation)
    if circuit is None:
        return None
    circuit = _with_origins(circuit, state.logical).with_registers_of(state.logical)
    return replace(state, logical=replace(circuit, sources=None))


def run_network(
    state: Compilation,
    target: Target,
    cancellation: Cancellation,
    network: Network,
    options: MapOptions,
) -> Compilation | None:
    state = run_passes(measurement_stage(target), state, target, cancellation)
    logical = replace(state.logical, sources=None)
    placed = network(logical, target, replace(options, layout=state.layout), cancellation)
    if placed is None or state.layout not in (None, placed.initial_layout):
        return None
    if options.restore_layout and placed.final_layout != placed.initial_layout:
        return None
    if state.layout is None and weighs_errors(options, target) and not is_pinned(logical).any():
        placed = relocate_network(placed, target, options.effort)
    mapping = Mapping.without_moves(placed.initial_layout, len(logical))
    return replace(
        state,
        logical=logical,
        mapping=replace(mapping, final_layout=placed.final_layout, is_network=True),
        routed=_with_origins(placed.circuit, logical),
    )


def _with_origins(circuit: Circuit, original: Circuit) -> Circuit:
    """The circuit with a span and a source in `original` for every operation."""
    if not len(circuit):
        return replace(circuit, sources=np.zeros(0, np.int32))
    spans, has_span = original.spans[:, 0], circuit.spans[:, 1] > 0
    starts, firsts = np.unique(spans, return_index=True)
    by_span = firsts[np.searchsorted(starts, circuit.spans[:, 0]).clip(max=len(starts) - 1)]
    sources = np.where(has_span, by_span, NO_SOURCE)
    if circuit.sources is not None:
        is_named = (circuit.sources >= 0) & (circuit.sources < len(original))
        named = np.where(is_named, circuit.sources, 0)
        is_named &= ~has_span | (spans[named] == circuit.spans[:, 0])
        sources = np.where(is_named, named, sources)
    is_known = sources != NO_SOURCE
    latest = np.maximum.accumulate(np.where(is_known, np.arange(len(circuit)), is_known.argmax()))
    sources = sources[latest].clip(min=0).astype(np.int32)
    return replace(circuit, spans=original.spans[sources], sources=sources)
