"""Sets of positions in a text, at a bit a byte, so that numpy handles 64 bytes in a step."""

import numpy as np

_ONE, _TOP = np.uint64(1), np.uint64(63)


def pack(marked: np.ndarray) -> np.ndarray:
    """With room for the position just past the end."""
    words = np.zeros(len(marked) // 64 + 1, "<u8")
    packed = np.packbits(marked, bitorder="little")
    words.view(np.uint8)[: len(packed)] = packed
    return words


def after(words: np.ndarray) -> np.ndarray:
    """The positions that follow these."""
    moved = words << _ONE
    moved[1:] |= words[:-1] >> _TOP
    return moved


def odd_so_far(words: np.ndarray) -> np.ndarray:
    """The positions that have an odd number of these at or before them."""
    for shift in np.array([1, 2, 4, 8, 16, 32], np.uint64):
        words = words ^ (words << shift)
    words[1:] ^= -np.bitwise_xor.accumulate(words >> _TOP)[:-1]
    return words


def count_between(words: np.ndarray, bounds: np.ndarray) -> np.ndarray:
    """How many lie from each of the rising `bounds` up to the next."""
    counts = _count(words)
    word, bit = bounds >> 6, (bounds & 63).astype(np.uint64)
    return np.diff(np.cumsum(counts, dtype=np.int64)[word] - _count(words[word] >> bit))


def _count(words: np.ndarray) -> np.ndarray:
    if hasattr(np, "bitwise_count"):  # from numpy 2
        return np.bitwise_count(words)
    return np.unpackbits(words.view(np.uint8)).reshape(-1, 64).sum(axis=1, dtype=np.uint8)
