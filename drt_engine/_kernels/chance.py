"""Random numbers from an explicit state, so that threaded runs repeat."""

import hashlib

import numpy as np

from drt_engine._kernels.runtime import Struct, UInt64, kernel

# Knuth's linear congruential generator. Only its upper 32 bits are used, as the lower ones are weak.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_HALF = np.uint64(32)


class Chance(Struct):
    state: UInt64


def new_chance(seed: int, stream: int) -> Chance:
    digest = hashlib.blake2b(f"{seed:x} {stream}".encode(), digest_size=8).digest()
    return Chance(state=int.from_bytes(digest))


@kernel
def draw(chance: Chance) -> int:
    """A whole number below 2**32."""
    chance.state = chance.state * _MULTIPLIER + _INCREMENT  # type: ignore[assignment]
    return np.int64(chance.state >> _HALF)  # type: ignore[return-value]


@kernel
def uniform(chance: Chance) -> float:
    """A number strictly between 0 and 1."""
    return (draw(chance) + 0.5) * 2.0**-32


@kernel
def below(chance: Chance, limit: int) -> int:
    return (draw(chance) * limit) >> 32
