"""Subgraph isomorphism partitioning with a failure heuristic (Yuan, 2021)."""
