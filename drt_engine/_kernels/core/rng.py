"""Random numbers from an explicit state, so that threaded runs repeat."""

import hashlib

import numpy as np

from drt_engine._kernels.jit import Struct, UInt64, kernel

# Knuth's linear congruential generator. Only its upper 32 bits are used, as the lower ones are weak.
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_HALF = np.uint64(32)


class Rng(Struct):
    state: UInt64


def new_rng(seed: int, stream: int) -> Rng:
    digest = hashlib.blake2b(f"{seed:x} {stream}".encode(), digest_size=8).digest()
    return Rng(state=int.from_bytes(digest))


@kernel
def draw(rng: Rng) -> int:
    """A whole number below 2**32."""
    rng.state = rng.state * _MULTIPLIER + _INCREMENT  # type: ignore[assignment]
    return np.int64(rng.state >> _HALF)  # type: ignore[return-value]


@kernel
def uniform(rng: Rng) -> float:
    """A number strictly between 0 and 1."""
    return (draw(rng) + 0.5) * 2.0**-32


@kernel
def below(rng: Rng, limit: int) -> int:
    return (draw(rng) * limit) >> 32
