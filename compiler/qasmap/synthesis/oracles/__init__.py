"""Combinational Verilog → a reversible circuit that XORs the outputs onto qubits of their own."""

from functools import lru_cache

from qasmap.synthesis.oracles.network import OracleError, network_of
from qasmap.synthesis.oracles.reversible import Oracle, oracle_of
from qasmap.synthesis.oracles.yosys import netlist_of

__all__ = ["Oracle", "OracleError", "synthesize_oracle"]


@lru_cache(maxsize=256)
def synthesize_oracle(verilog: str, is_system_verilog: bool) -> Oracle | OracleError:
    """The oracle, or its error: that is returned, so that it too is cached while the user types."""
    try:
        return oracle_of(network_of(netlist_of(verilog, is_system_verilog)))
    except OracleError as error:
        return error
