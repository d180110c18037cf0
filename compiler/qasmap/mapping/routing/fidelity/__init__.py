"""Routing for the least total error, rather than for the fewest swaps."""
