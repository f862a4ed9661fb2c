"""Identifiers as 64-bit numbers, which serve only to bring a person's rows together."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from lifetab.arrays import IntArray, Mask

Hashes = NDArray[np.uint64]

_LOW_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], dtype=np.uint64)


def persons(cells: pa.Array, place: IntArray) -> Hashes:
    """Equal for equal identifiers; a row without one is a person of its own.

    Spaces around and zeros in front do not count, since spreadsheets drop them. Digits are their
    own number. Other text is hashed: among ten million people, the chance that any two then share
    a number is 3 in a million.
    """
    if pa.types.is_floating(cells.type):
        cells = pc.if_else(pc.is_nan(cells), None, cells).cast(pa.int64(), safe=False)
    text = cells.cast(pa.string()).fill_null("")
    if _are_numbers(text).all():
        return text.cast(pa.uint64()).to_numpy()
    text = pc.ascii_trim_whitespace(text)
    blank = pc.binary_length(text).to_numpy() == 0
    text = pc.ascii_ltrim(text, "0")
    hashes, numbers = _hashed(text), _are_numbers(text)
    hashes[numbers] = text.filter(numbers).cast(pa.uint64()).to_numpy()
    hashes[blank] = _mixed(_mixed(~place[blank].astype(np.uint64)))
    return hashes


def _are_numbers(text: pa.Array) -> Mask:
    return np.asarray(pc.ascii_is_decimal(text)) & (pc.binary_length(text).to_numpy() < 20)


def _hashed(text: pa.Array) -> Hashes:
    """Mixes in eight bytes of every string at a time, straight from Arrow's buffers."""
    _, offsets, data = text.buffers()
    bounds = np.frombuffer(offsets, np.int32, len(text) + 1, 4 * text.offset)
    padded = (data.to_pybytes() if data else b"") + bytes(8)
    word_at: Hashes = np.ndarray(len(padded) - 7, "<u8", padded, strides=1)
    start, left = bounds[:-1], np.diff(bounds)
    hashes = _mixed(left.astype(np.uint64))
    unfinished: slice | IntArray = slice(None)
    while len(left):
        hashes[unfinished] = _mixed(
            hashes[unfinished] ^ (word_at[start] & _LOW_BYTES[left.clip(0, 8)])
        )
        more = np.flatnonzero(left > 8)
        unfinished = more if isinstance(unfinished, slice) else unfinished[more]
        start, left = start[more] + 8, left[more] - 8
    return hashes


def _mixed(bits: Hashes) -> Hashes:
    """The finishing step of SplitMix64 (Steele, Lea and Flood 2014)."""
    bits = (bits ^ (bits >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> 31
    return bits
