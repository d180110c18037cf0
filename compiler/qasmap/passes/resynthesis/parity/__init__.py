"""Parity networks, for sections in which most qubits meet: a QFT, or a dense layer of QAOA."""
