"""Local Hamiltonians and cost layers: their rotations in clusters, each a small Pauli network."""
