"""Circuit + Device → Mapping."""
