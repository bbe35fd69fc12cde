"""Holds the user's matrix against the straight lines between its places."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from drt_engine._base.errors import InputError
from drt_engine._base.text import counted, some_of
from drt_engine._build.places import Site
from drt_engine._build.walks import Positions, straight_metres
from drt_engine._model.travel import DEFAULT_DETOUR, Matrix, row_blocks
from drt_engine._sources.spreadsheets.matrix import GUESSED, NEGATIVE

SNAP_METRES = 100
"""A router moves each point onto a road. A point this near a place is taken for it."""

SLACK_METRES = 2 * SNAP_METRES
"""Both ends of a drive may have moved, so a straight line may be wrong by this much."""

SAMPLE_PLACES = 400
"""Enough for a median."""

USUAL_KMH, POSSIBLE_KMH = (6, 100), (0.5, 150)
"""Along the straight line. In towns the median is 20 to 25; a wrong unit is off by a factor of 60 or more."""

USUAL_DETOUR, POSSIBLE_DETOUR = (0.5, 3.2), (0.05, 50)
"""Road over straight line. In towns the median is about 1.4, which in feet reads as 4.6."""

LEAST_CORRELATION, CORRELATED_PLACES = 0.25, 12
"""Of times with straight lines: about 0.9 in towns, and 0 for shuffled ids. Fewer places prove nothing."""

SPREAD_METRES = 600
"""Where most places are closer than this, one-way streets decide the drives more than the distance does."""

_TO_SECONDS = 'give seconds, or a table with the columns "from", "to" and a time whose header names its unit'
_TO_METRES = (
    'give metres, or a table with the columns "from", "to" and a distance whose header names its unit'
)
_MIXED_UP = "check those cells, and that each row and column belongs to its place"


def check_scale(
    seconds: Matrix, metres: Matrix | None, sites: Sequence[Site], at: Positions, label: str, notes: list[str]
) -> None:
    """Refuses a matrix whose typical drive is impossible, and warns of one where it is unlikely."""
    step = -(-len(sites) // SAMPLE_PLACES) or 1
    lines = straight_metres(at[::step, None], at[None, ::step])
    sample = seconds[::step, ::step]
    drives = (lines > SLACK_METRES) & (sample >= 0)
    longest = sample.max(initial=0)
    if longest > 3600 and (drives & (sample < longest)).any():
        drives &= sample < longest  # some write one huge time for every pair without a road
    starts, ends = np.nonzero(drives)
    if not len(starts):
        return
    lines, starts, ends = lines[starts, ends], starts * step, ends * step
    times = seconds[starts, ends]
    lengths = np.full(len(lines), -1) if metres is None else metres[starts, ends]
    speeds, detours = 3.6 * lines / np.maximum(times, 0.1), lengths / lines

    def typical(ratios: NDArray[np.float64]) -> tuple[float, str]:
        known = np.flatnonzero(ratios >= 0)
        k = known[np.argsort(ratios[known])[len(known) // 2]]
        length = f" and {lengths[k]:,} m" if lengths[k] >= 0 else ""
        return float(ratios[k]), (
            f"a typical drive, from {sites[starts[k]].label} to {sites[ends[k]].label}, is given as "
            f"{times[k]:,} s{length} for {lines[k]:,.0f} m in a straight line"
        )

    kmh, drive = typical(speeds)
    detour, road = typical(detours) if (lengths >= 0).any() else (DEFAULT_DETOUR, "")
    spread = np.median(lines) > SPREAD_METRES
    direct = ((detours >= 0) & (detours < USUAL_DETOUR[1])).mean() > 0.1  # in feet no road would be
    if detour < POSSIBLE_DETOUR[1] and (direct or not spread):
        detour = min(detour, USUAL_DETOUR[1])
    if POSSIBLE_KMH[0] < kmh < USUAL_KMH[0] and POSSIBLE_DETOUR[0] < detour < USUAL_DETOUR[0]:
        raise InputError(f"{label}: its times and distances seem to be swapped: {drive}; swap them back")
    slow = "milliseconds" if kmh < POSSIBLE_KMH[0] else "distances, or times on foot"
    fast = "minutes or hours" if kmh > POSSIBLE_KMH[1] else "in another unit"
    if (times == 0).mean() >= 0.5:
        fast = "hours, or have 0 where a time is missing"
    unit = "kilometres or miles" if detour < 1 else "feet or a smaller unit"
    pace = f"{drive}, at a speed of {kmh:,.{0 if kmh > 10 else 2}f} km/h" if kmh < 10_000 else drive
    of_times = f"its times may be {slow if kmh < USUAL_KMH[0] else fast}: {pace}; {_TO_SECONDS}"
    of_lengths = f"its distances may be {unit}: {road}; {_TO_METRES}"
    findings = ((kmh, USUAL_KMH, POSSIBLE_KMH, of_times), (detour, USUAL_DETOUR, POSSIBLE_DETOUR, of_lengths))
    if faults := [f"{label}: {text}" for value, _, (low, high), text in findings if not low <= value <= high]:
        raise InputError(*faults)
    notes += [f"{label}: {text}" for value, (low, high), _, text in findings if not low <= value <= high]
    if spread and len(sites) >= CORRELATED_PLACES and _rank_correlation(lines, times) < LEAST_CORRELATION:
        notes.append(
            f"{label}: its times do not grow with the distance between the places, so its rows may be in "
            "another order or belong to other places; check its ids and their order"
        )


def _rank_correlation(lines: NDArray[np.float64], times: Matrix) -> float:
    """By rank, so that a few huge times do not decide it."""
    ranks = [np.searchsorted(np.sort(series), series) for series in (lines, times)]
    return float(np.asarray(np.corrcoef(ranks))[0, 1]) if all(rank.any() for rank in ranks) else 0.0


def mend_cells(
    seconds: Matrix, metres: Matrix | None, sites: Sequence[Site], at: Positions, label: str, notes: list[str]
) -> Matrix:
    """Settles the marked cells in place and gives the metres. Each kind of odd cell gets one note."""
    mended = np.full_like(seconds, -1) if metres is None else metres
    first: dict[tuple[str, str], str] = {}
    counts: Counter[tuple[str, str]] = Counter()
    touched: dict[tuple[str, str], NDArray[np.int64]] = {}
    for rows in row_blocks(len(sites)):
        times, lengths, lines = seconds[rows], mended[rows], straight_metres(at[rows, None], at[None])
        least, negative = lines - SLACK_METRES, times == NEGATIVE
        close = negative & (least <= 0)
        times[close] = 0
        road = times >= 0
        kinds = {
            ("a time that the router only guessed at its fallback speed", "taken as no road"): times
            == GUESSED,
            ("a negative time between places close together", "taken as 0 s"): close,
            ("a negative time", "taken as no road"): negative & ~close,
            ("a negative distance or none", "estimated from the straight line"): (
                road & (lengths < 0) & (lines > 0) & (metres is not None)
            ),
            (f"a time that needs a speed of over {POSSIBLE_KMH[1]} km/h", f"used as given, so {_MIXED_UP}"): (
                road & (least > times * (POSSIBLE_KMH[1] / 3.6))
            ),
            ("a distance well below the straight line", f"used as given, so {_MIXED_UP}"): (
                road & (lengths >= 0) & (lengths < 0.8 * least)
            ),
            ("a time over an hour longer than a walk", "used as given, so write -1 if there is no road"): (
                times > 3600 + lines
            ),
        }
        for kind, cells in kinds.items():
            if not cells.any():
                continue
            i, j = divmod(int(cells.argmax()), len(sites))
            ends = f"from {sites[rows.start + i].label} to {sites[j].label}, {lines[i, j]:,.0f} m apart"
            first.setdefault(kind, ends)
            counts[kind] += int(cells.sum())
            tally = touched.setdefault(kind, np.zeros(len(sites), np.int64))
            tally += cells.sum(axis=0)
            tally[rows] += cells.sum(axis=1)
        lengths[...] = np.where(road, np.where(lengths < 0, lines * DEFAULT_DETOUR + 0.5, lengths), 0)
    for kind, count in counts.items():
        # One misplaced row spoils many cells.
        worst = [sites[k].label for k in np.flatnonzero(touched[kind] >= max(count / 4, 4)).tolist()]
        where = f", many of them at {some_of(worst)}" if worst else ""
        notes.append(
            f"{label}: {counted(count, 'pair')} with {kind[0]}{where} "
            f"({'such as ' if count > 1 else ''}{first[kind]}): {kind[1]}"
        )
    return mended
