"""A module per feature, each a pure function of a snapshot."""
