"""A state-vector simulator, in memory or on disk. It knows circuits, and no text.

    trajectory → wires → kernels → bipartition, stages, sweeps, fusion → engine, storage → readout

`branches.py` drives these, and `forecast.py` prices a plan without running it.
"""
