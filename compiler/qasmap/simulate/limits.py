"""The most that the simulator takes. `docs/simulation.md` lists these for users."""

MAX_WIDTH = 60
MAX_SLICES = 16_384
MAX_SHOTS = 10_000_000
MAX_STEPS = 50_000_000
MAX_LOOP_PASSES = 1_000_000
MAX_LISTED = 1_000_000
MAX_BRANCHES = 4096
