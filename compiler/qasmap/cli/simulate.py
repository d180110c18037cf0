def run() -> None:
    """Run a circuit on a state vector, in memory or on disk."""
