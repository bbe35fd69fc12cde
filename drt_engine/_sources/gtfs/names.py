"""Suggesting names for one that is misspelt."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from drt_engine._base.fold import fold
from drt_engine._base.quote import LONGEST

LEAST_LIKENESS = 0.2  # below this, names share only a syllable by chance
MOST_NEAREST = 3


class NearestNames:
    """Finds names by the runs of three letters that they share, without comparing with each in turn."""

    def __init__(self, weights: Mapping[str, float]) -> None:
        self._names = sorted(weights)
        self._weights = np.array([weights[name] for name in self._names])
        self._sizes = np.zeros(len(self._names))
        holders = defaultdict(list)
        for index, name in enumerate(self._names):
            runs = _runs(name)
            self._sizes[index] = len(runs)
            for run in runs:
                holders[run].append(index)
        self._holders = {run: np.array(indices, dtype=np.int32) for run, indices in holders.items()}

    def to(self, text: str) -> list[str]:
        runs = _runs(text)
        holders = [self._holders[run] for run in runs if run in self._holders]
        if not holders:
            return []
        shared = np.bincount(np.concatenate(holders), minlength=len(self._names))
        likeness = 2 * shared / (len(runs) + self._sizes)
        scores = likeness * self._weights * (likeness >= LEAST_LIKENESS)
        nearest: list[str] = []
        while len(nearest) < MOST_NEAREST and scores[best := int(scores.argmax())]:
            nearest.append(self._names[best])
            scores[best] = 0
        return nearest


def _runs(name: str) -> set[str]:
    padded = f"  {fold(name[:LONGEST])} "
    return {padded[start : start + 3] for start in range(len(padded) - 2)}
