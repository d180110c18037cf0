"""`transpile(..., layout_method="qasmap", routing_method="qasmap")`.

Qiskit finds the two stages by their entry points. This is the only package that imports it.
"""

from qiskit.passmanager import ConditionalController
from qiskit.transpiler import CouplingMap, PassManager, PassManagerConfig, Target
from qiskit.transpiler.passes import SetLayout, Unroll3qOrMore
from qiskit.transpiler.preset_passmanagers.common import generate_embed_passmanager
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin

from qasmap.base.options import Effort, MapOptions, Objective, OptionError
from qasmap.qiskit_plugin.passes import QasmapLayout, QasmapLayoutAndRouting, QasmapRouting
from qasmap.qiskit_plugin.transpiling import default_objective
from qasmap.target import target_for
from qasmap_devices import Device, load_device

_MERGING_LEVEL = 2
"""From this level on, Qiskit resynthesises runs of gates on a pair."""
_OBJECTIVES = {"qasmap": None} | {f"qasmap_{objective}": objective for objective in Objective}
"""By the name of each routing method. None leaves the choice to the device."""


class LayoutPlugin(PassManagerStagePlugin):
    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        config = pass_manager_config
        chip = config.target if config.coupling_map is None else config.coupling_map
        manager = PassManager([SetLayout(config.initial_layout)])
        if config.initial_layout is None:
            settings = _settings(config, optimization_level)
            # A layout is best chosen together with its route.
            if config.routing_method in _OBJECTIVES:
                return PassManager([Unroll3qOrMore(), QasmapLayoutAndRouting(*settings)])
            manager.append([Unroll3qOrMore(), QasmapLayout(*settings)])
        return manager + generate_embed_passmanager(chip)


class RoutingPlugin(PassManagerStagePlugin):
    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        if _chip(pass_manager_config) is None:
            return PassManager()
        settings = _settings(pass_manager_config, optimization_level)
        may_move = pass_manager_config.initial_layout is None
        route = [Unroll3qOrMore(), QasmapRouting(*settings, may_move)]
        return PassManager(
            ConditionalController(route, lambda found: not found[QasmapRouting.DONE])
        )


def _chip(config: PassManagerConfig) -> Target | CouplingMap | None:
    """The target if it has gates, or else the coupling map. None if all qubits are coupled."""
    target = config.target
    if target is not None and target.operation_names and target.build_coupling_map() is not None:
        return target
    return config.coupling_map


def _settings(config: PassManagerConfig, level: int | None) -> tuple[Device, MapOptions]:
    device = load_device(_chip(config))
    is_thorough = level is None or level >= _MERGING_LEVEL
    return device, MapOptions(
        effort=Effort.NORMAL if is_thorough else Effort.FAST,
        objective=_OBJECTIVES.get(config.routing_method) or default_objective(device),
        basis=_known_basis(device) if is_thorough else None,
        seed=(config.seed_transpiler or 0) % 2**31,
    )


def _known_basis(device: Device) -> tuple[str, ...] | None:
    """The gates to price a route in, unless some coupler has only gates that we cannot write."""
    try:
        usable = target_for(device, device.basis).graph.couplers
    except OptionError:
        return None
    return device.basis if len(usable) == len(target_for(device).graph.couplers) else None
