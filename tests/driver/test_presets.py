"""What a stage promises holds after its last pass, and after every later one."""

import random

import pytest

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions, Method, Objective, Placement
from qasmap.circuit import Kind
from qasmap.driver.presets import Compilation, preset, routing_stage, synthesis_stage
from qasmap.semantics import analyze
from qasmap.target import target_for
from qasmap_devices import load_device
from tests.driver.programs import DynamicProgram

BASIS = ("cx", "rz", "sx", "x")
CASES = [
    ("line:5", {}),
    ("line:5", {"basis": BASIS, "keep_order": True}),
    ("ibm_qx2", {"basis": BASIS, "optimize": 2}),
    ("ibm_qx2", {"optimize": 1, "restore_layout": True}),
    ("ibm_melbourne", {"basis": BASIS, "objective": Objective.FIDELITY}),
    ("ring:5", {"method": Method.STEINER, "placement": Placement.LINEAR}),
]


def gates_of(circuit):
    return [each for each in circuit if each.gate.kind is Kind.UNITARY and each.qubits]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("name", "chosen"), CASES)
def test_each_pass_keeps_the_promises_of_the_stages_before_it(name, chosen, seed):
    device, options = load_device(name), MapOptions(effort=Effort.FAST, threads=1, **chosen)
    target = target_for(device, options.basis)
    decomposed_after = len(synthesis_stage(options, target))
    routed_after = decomposed_after + len(routing_stage(options, target))
    state = Compilation(analyze(DynamicProgram(random.Random(seed)).text()).circuit)
    for done, run in enumerate(preset(options, target), 1):
        state = run(state, target, Cancellation())
        stages = (state.native, state.routed, state.logical)
        gates = gates_of(next(each for each in stages if each is not None))
        pairs = [each.qubits for each in gates if len(each.qubits) > 1]
        if done >= decomposed_after:
            assert all(len(pair) == 2 for pair in pairs)
        if done >= routed_after:
            assert all(device.distance(*pair) == 1 for pair in pairs)
    directed = (each for each in gates if len(each.qubits) == 2 and each.gate.name != "swap")
    assert all(device.allows(*each.qubits) for each in directed)
    assert not options.basis or {each.gate.name for each in gates} <= set(BASIS)
