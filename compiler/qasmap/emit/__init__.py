"""Circuit → text."""
