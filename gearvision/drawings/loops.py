"""Joining a drawing's loose curves into closed loops."""

from dataclasses import dataclass

import numpy as np

from gearvision.base.arrays import Array

_JOINS_WITHIN = 2e-5  # of the drawing's size: coordinates are rounded to five or six digits
_MOST_GAP_SHARE = 0.2  # of the shorter curve: a wider gap was meant
_SMOOTH_TURN_RAD = (0.002, 0.45)  # straight lines that meet at such an angle stand for a curve
_LEAST_SMOOTH_SHARE = 0.1  # of the corners: with fewer so blunt, they are meant as corners
_POINTS_IN_A_CHORD, _MOST_CHORDS = 8, 30_000  # more chords than that are fine enough as they are


@dataclass(frozen=True)
class Loop:
    """Points (n, 2) in order. Straight lines that stand for a curve have been bent into it, by about `sag`."""

    points: Array
    sag: float


def closed_loops(pieces: list[Array]) -> tuple[list[Loop], list[Array]]:
    """The loops; and the points (n, 2) of each run of curves that closes nowhere, the longest first.

    Curves that lead nowhere, such as centre lines, are in no loop, and one that is drawn twice counts once.
    """
    if not pieces:
        return [], []
    # A generator may draw a gear as 100,000 lines, so they are measured all at once.
    points, counts = np.concatenate(pieces), np.array([len(piece) for piece in pieces])
    firsts = np.cumsum(counts) - counts
    lows, highs = np.minimum.reduceat(points, firsts), np.maximum.reduceat(points, firsts)
    extents, spreads = (highs - lows).max(1), highs.max(1) - lows.min(1)
    middles = np.add.reduceat(points, firsts) / (counts * np.where(spreads, spreads, 1))[:, None]
    nodes = _nodes(points[np.column_stack([firsts, firsts + counts - 1]).ravel()], extents)
    # Two curves between the same nodes are the same if their middles are, in whichever direction they run.
    keys = [(*sorted(ends), *middle) for ends, middle in zip(nodes, middles.round(3).tolist(), strict=True)]
    kept = sorted({key: at for at, key in enumerate(keys)}.values())
    loops = [[pieces[at]] for at in kept if nodes[at][0] == nodes[at][1] and len(pieces[at]) > 2]
    meeting: dict[int, set[int]] = {}
    for at in kept:
        for node in nodes[at] if nodes[at][0] != nodes[at][1] else ():
            meeting.setdefault(node, set()).add(at)
    _drop_loose_ends(meeting, nodes)
    # Walks begin at the shortest curves, which are teeth and not centre lines.
    for at in sorted(kept, key=extents.item):
        if at in meeting.get(nodes[at][0], ()) and (chain := _walk(at, meeting, nodes, pieces, extents)):
            loops.append(chain)
    return [_as_curves(chain) for chain in loops], _open_runs(pieces, nodes)


def _nodes(all_ends: Array, extents: Array) -> list[tuple[int, int]]:
    """The numbers of the places where each curve starts and ends. `all_ends` has those two points of each in turn."""
    from scipy.sparse import coo_array, csgraph  # slow to load
    from scipy.spatial import KDTree

    ends, index = np.unique(all_ends, axis=0, return_inverse=True)
    shortest = np.full(len(ends), np.inf)
    np.minimum.at(shortest, index.ravel(), np.repeat(np.where(extents, extents, np.inf), 2))
    gaps, near = KDTree(ends).query(ends, min(5, len(ends) + 1))
    near = np.minimum(near, len(ends) - 1)
    is_lone = np.bincount(index.ravel()) == 1
    both_lone = is_lone[:, None] & is_lone[near]
    within = np.where(both_lone, _MOST_GAP_SHARE * np.minimum(shortest[:, None], shortest[near]), 0)
    rounding = np.minimum(_JOINS_WITHIN * np.ptp(ends, axis=0).max(), _MOST_GAP_SHARE * shortest[:, None])
    rows, columns = np.nonzero(gaps <= np.maximum(np.minimum(within, 50 * rounding), rounding))
    graph = coo_array((np.ones(len(rows)), (rows, near[rows, columns])), shape=(len(ends),) * 2)
    labels = csgraph.connected_components(graph, directed=False)[1][index.ravel()]
    return list(zip(labels[::2].tolist(), labels[1::2].tolist(), strict=True))


def _open_runs(pieces: list[Array], nodes: list[tuple[int, int]]) -> list[Array]:
    from scipy.sparse import coo_array, csgraph

    links = np.unique(np.sort(nodes), axis=0)
    graph = coo_array((np.ones(len(links)), links.T), shape=(links.max() + 1,) * 2)
    run_of = csgraph.connected_components(graph, directed=False)[1]
    # Curves that close nowhere have one end more than they are many.
    is_open = np.bincount(run_of[links[:, 0]], minlength=run_of.max() + 1) < np.bincount(run_of)
    runs: dict[int, list[Array]] = {}
    for piece, (start, _) in zip(pieces, nodes, strict=True):
        if is_open[run_of[start]]:
            runs.setdefault(run_of[start], []).append(piece)
    return sorted(map(np.vstack, runs.values()), key=len, reverse=True)


def _drop_loose_ends(meeting: dict[int, set[int]], nodes: list[tuple[int, int]]) -> None:
    loose = [node for node, own in meeting.items() if len(own) == 1]
    while loose:
        for at in list(meeting[loose.pop()]):
            for node in nodes[at]:
                meeting[node].discard(at)
                loose += [node] * (len(meeting[node]) == 1)


def _walk(
    first: int, meeting: dict[int, set[int]], nodes: list[tuple[int, int]], pieces: list[Array], extents: Array
) -> list[Array]:
    """The curves round one loop, or none if it does not close. Where several meet, it takes the shortest."""
    chain, node, at = [], nodes[first][0], first
    while True:
        is_forward = nodes[at][0] == node
        chain.append(pieces[at] if is_forward else pieces[at][::-1])
        for end in nodes[at]:
            meeting[end].discard(at)
        node = nodes[at][is_forward]
        if node == nodes[first][0]:
            return chain
        if not meeting[node]:
            return []
        at = min(list(meeting[node])[:8], key=extents.item)


def _as_curves(chain: list[Array]) -> Loop:
    """Each chord becomes the cubic that leaves its ends along the circles through it and its neighbours."""
    chords = np.array([complex(*(piece[-1] - piece[0])) if len(piece) == 2 else 0 for piece in chain])
    before, lengths = np.roll(chords, 1), np.abs(chords)
    turns = np.angle(chords * before.conj())
    is_smooth = (np.abs(turns) > _SMOOTH_TURN_RAD[0]) & (np.abs(turns) < _SMOOTH_TURN_RAD[1]) & (chords * before != 0)
    if is_smooth.mean() < _LEAST_SMOOTH_SHARE or len(chain) > _MOST_CHORDS:
        return Loop(np.vstack([piece[:-1] for piece in chain]), 0.0)
    # The turn at a corner is shared between its two chords by their lengths. A sharp corner says nothing of either.
    per_length = np.where(is_smooth, turns / (lengths + np.abs(before) + 1e-300), np.nan)
    at_start, at_end = per_length * lengths, np.roll(per_length, -1) * lengths
    at_start, at_end = (
        np.nan_to_num(np.where(np.isnan(own), other, own)) for own, other in ((at_start, at_end), (at_end, at_start))
    )
    share = np.arange(_POINTS_IN_A_CHORD) / _POINTS_IN_A_CHORD
    bulges = share * (1 - share) * (at_start[:, None] * (1 - share) + at_end[:, None] * share)
    steps = chords[:, None] * (share - 1j * bulges)
    steps = np.stack([steps.real, steps.imag], axis=-1)
    curves = [piece[0] + own if len(piece) == 2 else piece[:-1] for piece, own in zip(chain, steps, strict=True)]
    return Loop(np.vstack(curves), float(np.quantile(np.abs(bulges).max(1) * lengths, 0.9)))
