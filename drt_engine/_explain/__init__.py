"""Why a request is unserved, and why no plan can use every vehicle."""

from drt_engine._explain.screening import Screening
from drt_engine._kernels.reach import shorten_chains, try_alone

KERNELS = (try_alone, shorten_chains)

__all__ = ["KERNELS", "Screening"]
