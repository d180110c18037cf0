"""A state-vector simulator."""
