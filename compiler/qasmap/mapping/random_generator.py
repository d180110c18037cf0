"""Random numbers for kernels: the same on every platform, compiled or not."""

import cython

MULTIPLIER = cython.declare(cython.ulonglong, 6364136223846793005)
INCREMENT = cython.declare(cython.ulonglong, 1442695040888963407)
MASK = cython.declare(cython.ulonglong, 0xFFFFFFFFFFFFFFFF)


class RandomGenerator:
    """Knuth's 64-bit linear congruential generator. Its `.pxd` gives the compiler its types."""

    def __init__(self, seed: int) -> None:
        self.state = (seed * 0x9E3779B97F4A7C15 + 1) & MASK

    def below(self, limit: cython.int) -> cython.int:
        """A number from 0 to `limit` - 1."""
        self.state = (self.state * MULTIPLIER + INCREMENT) & MASK
        high: cython.int = self.state >> 33
        return high % limit
