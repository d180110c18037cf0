"""Python's cycle collector, tuned for a process that holds large trees and makes few cycles."""

import gc


def tune_garbage_collector() -> None:
    """Makes collections rarer, and leaves out of them all that has been imported so far."""
    gc.freeze()
    gc.set_threshold(20_000, 5, 10)
