"""Quantum chips as coupling graphs."""
