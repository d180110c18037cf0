"""The largest device that qasmap takes. `docs/limits.md` lists these for users."""

MAX_QUBITS = 4096
"""The mapper keeps the distance between every two qubits."""
MAX_COUPLERS = 2**18
"""Enough for the largest fully connected device, with each coupler listed both ways."""
MAX_FILE_BYTES = 16 * 2**20
MAX_LINES = 300_000
"""Of a file that is not JSON."""
MAX_COORDINATE = 1e9
MAX_GATES = 32
"""That a device describes in `gates`."""
MAX_SECONDS = 10**6
"""Of a duration or a coherence time."""
MAX_FULLY_CONNECTED_QUBITS = 512
"""For a vendor who says that all qubits are coupled, and lists no couplers."""
