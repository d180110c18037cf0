"""Shots as rows of packed bits, and their counts."""

import numpy as np
from numpy.typing import NDArray

Packed = NDArray[np.uint8]

_CHARACTERS_AT_ONCE = 2**20
_BLOCK_SWAPS = (7, 0x00AA00AA00AA00AA), (14, 0x0000CCCC0000CCCC), (28, 0x00000000F0F0F0F0)


def transpose_bits(by_bit: Packed) -> Packed:
    """From a row per bit, first shot lowest, to a row per shot, first bit highest."""
    count, size = by_bit.shape
    padded = np.zeros((-(-count // 8) * 8, size), np.uint8)
    padded[:count] = by_bit
    # Each word is a block of eight bits by eight shots, which three exchanges transpose.
    blocks = padded.reshape(-1, 8, size)[:, ::-1].transpose(0, 2, 1)
    words = np.ascontiguousarray(blocks).view("<u8")
    for row in words:
        for distance, mask in _BLOCK_SWAPS:
            moved = (row ^ (row >> distance)) & mask
            row ^= moved ^ (moved << distance)
    return np.ascontiguousarray(words.view(np.uint8).reshape(len(words), -1).T)


def count_rows(shots: Packed, width: int) -> dict[str, int]:
    """The first `width` bits of each distinct row, with how often it occurs, the most first."""
    size = shots.shape[1]
    distinct, counts = np.unique(np.ascontiguousarray(shots).view(f"V{size}"), return_counts=True)
    order = np.argsort(-counts, kind="stable")
    rows, names = distinct[order].view(np.uint8).reshape(-1, size), list[str]()
    step = max(1, _CHARACTERS_AT_ONCE // width)
    for start in range(0, len(rows), step):
        digits = np.unpackbits(rows[start : start + step], axis=1, count=width)
        digits += ord("0")
        text = str(digits.data, "ascii")
        names += [text[at : at + width] for at in range(0, len(text), width)]
    return dict(zip(names, counts[order].tolist(), strict=True))
