"""Proven optima of small instances, by Pyomo and HiGHS. Needs the extra ``exact``.

Importing this package loads neither of them. `drt_engine.solve` never uses it.
"""

from drt_engine.exact._api import solve, write_model
from drt_engine.exact._result import Result

__all__ = ["Result", "solve", "write_model"]
