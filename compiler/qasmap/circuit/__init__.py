"""The Circuit, the table of standard gates, and resource counts."""

from qasmap.circuit.circuit import PHYSICAL, Circuit, Register
from qasmap.circuit.operation import (
    Condition,
    Gate,
    Instruction,
    Kind,
    Matrix,
    Operation,
    Role,
    Statement,
)
from qasmap.circuit.parameter import Parameter

__all__ = [
    "PHYSICAL",
    "Circuit",
    "Condition",
    "Gate",
    "Instruction",
    "Kind",
    "Matrix",
    "Operation",
    "Parameter",
    "Register",
    "Role",
    "Statement",
]
