"""Going on with a mapped file: what its qubits hold, and mapping it again or back."""
