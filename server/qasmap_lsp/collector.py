"""Python's cycle collector, tuned for a process that holds large trees and makes few cycles."""

import gc


def calm_the_collector() -> None:
    """Call once everything is imported. By default it would walk all of it again and again."""
    gc.freeze()
    gc.set_threshold(20_000, 5, 10)
