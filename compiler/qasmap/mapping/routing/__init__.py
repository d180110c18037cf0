"""Choosing the swaps and bridges. `routers.py` lists the methods."""
