"""Swap networks, for sections in which nearly every two qubits meet: a QFT, or dense QAOA."""
