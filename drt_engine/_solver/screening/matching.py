"""Gives each vehicle a request of its own, or finds the kinds for which that cannot be done."""

import numpy as np

from drt_engine._solver.screening.demand import Mask

_FREE = -1

_MOST_STEPS = 200_000_000
"""Under a second of work, in entries of the table read. The search gives up after that."""

_STEPS_A_KIND = 5_000
"""The overhead of looking at one row."""


def crowded_kinds(carries: Mask, counts: list[int]) -> list[int]:
    """Kinds with more vehicles than requests between them (Hall's condition); empty if none was found.

    `carries[kind, request]` tells which pairs are possible.
    """
    owner = np.full(carries.shape[1], _FREE)
    steps = 0
    for needy, missing in enumerate(counts):
        while missing:
            # Breadth first over the kinds that hold a request which an earlier one could take.
            taker, queue = {needy: needy}, [needy]
            for kind in queue:
                steps += len(owner) + _STEPS_A_KIND
                if steps > _MOST_STEPS:
                    return []
                holders = owner[carries[kind]]
                if (holders == _FREE).any():
                    break
                for holder in np.flatnonzero(np.bincount(holders)).tolist():
                    if holder not in taker:
                        taker[holder] = kind
                        queue.append(holder)
            else:
                return sorted(queue)
            moves = [(kind, np.flatnonzero(carries[kind] & (owner == _FREE)))]
            while kind != needy:
                moves.append((taker[kind], np.flatnonzero(carries[taker[kind]] & (owner == kind))))
                kind = taker[kind]
            moved = min(missing, *(len(requests) for _, requests in moves))
            for kind, requests in moves:
                owner[requests[:moved]] = kind
            missing -= moved
    return []
