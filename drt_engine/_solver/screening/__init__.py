"""Why a request is unserved, and why no plan can use every vehicle."""

from drt_engine._kernels.core.reach import shorten_chains, try_alone
from drt_engine._solver.screening.screening import Screening

KERNELS = (try_alone, shorten_chains)

__all__ = ["KERNELS", "Screening"]
