"""The largest input that qasmap takes. `docs/limits.md` lists these for users."""

MAX_FILE_BYTES = 256 * 2**20
MAX_QUBITS = 100_000
MAX_BITS = 1_000_000
MAX_OPERATIONS = 10_000_000
MAX_NESTING = 200
MAX_INCLUDE_DEPTH = 32
MAX_ERRORS = 1000
