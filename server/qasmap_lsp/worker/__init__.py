"""Mapping runs in a process of its own, so that a crash or a long search never stops typing."""
