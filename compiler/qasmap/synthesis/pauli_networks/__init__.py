"""Pauli networks: a circuit as rotations about Pauli strings, and cheap gates that visit them."""
