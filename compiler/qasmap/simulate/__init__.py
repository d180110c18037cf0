"""A state-vector simulator, in memory or on disk. It knows circuits, and no text.

    program → wires → kernels → opening, stages, sweeps, fusion → engine, storage → readout

`branches.py` drives these, and `forecast.py` prices a plan without running it.
"""
