"""Long work runs in other processes, so that a crash or a long search never stops typing."""
