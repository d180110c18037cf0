"""Choosing the physical qubit on which each logical qubit starts."""
