"""Circuit → Circuit."""
