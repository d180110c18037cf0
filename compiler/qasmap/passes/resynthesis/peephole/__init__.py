"""Shortening a routed circuit by a random walk through equal circuits, three qubits at a time."""
