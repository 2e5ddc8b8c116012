"""Joining loose points into contours.

Links are made from the shortest to the longest, and no point gets more than two. A closely measured hole therefore
closes on itself before a loosely measured neighbour could reach it, and no one spacing has to suit the whole list.
"""

import numpy as np

from gearvision.base.arrays import Array

_CELLS = 2000  # across the part. Points in one cell are linked as one, which bounds the work and averages their noise.
_LEAST_LOOP_CELLS, _LEAST_LOOP_POINTS = 20, 4  # anything smaller is noise, not a hole
_WIDEST_CLOSING_GAP = 0.34  # of a chain's length: a wider one is a gap to some other chain
_MOST_STRAY_POINTS = 10
_STRAY_WITHIN_LINKS = 2  # a point so near to a chain, in that chain's own links, was only skipped by it


def trace_contours(points_mm: Array) -> list[Array]:
    """Points (n, 2) in any order as chains (m, 2), each in order along its contour. Every point is in one of them."""
    from scipy.spatial import KDTree  # slow to load, and images do not need it

    cell_mm = float(np.ptp(points_mm, axis=0).max()) / _CELLS
    column, row = ((points_mm - points_mm.min(0)) / cell_mm).astype(np.int64).T
    _, cell, counts = np.unique(column * (_CELLS + 2) + row, return_inverse=True, return_counts=True)
    nodes = np.column_stack([np.bincount(cell, points_mm[:, axis]) / counts for axis in (0, 1)]) / cell_mm
    links, reach = _Links(nodes), 2.0
    while reach < 2 * _CELLS and len(ends := links.free_ends()) > 1:
        pairs = ends[KDTree(nodes[ends]).query_pairs(reach, output_type="ndarray")]
        lengths = np.hypot(*(nodes[pairs[:, 0]] - nodes[pairs[:, 1]]).T)
        for at in np.argsort(lengths, kind="stable").tolist():
            links.join(int(pairs[at, 0]), int(pairs[at, 1]), float(lengths[at]))
        links.drop_strays(reach / 2)
        reach *= 2
    chains = links.chains()
    in_order = np.concatenate(chains)
    nearest = KDTree(nodes[in_order]).query(nodes)[1][cell]
    return _points_by_chain(points_mm, nodes[in_order] * cell_mm, nearest, np.cumsum([len(each) for each in chains]))


class _Links:
    """Chains of nodes (n, 2). Each chain is known by its two ends, which know each other, its length and its count."""

    def __init__(self, nodes: Array) -> None:
        self._nodes = nodes
        self._neighbours: list[list[int]] = [[] for _ in nodes]
        self._other_end = list(range(len(nodes)))
        self._length, self._count = [0.0] * len(nodes), [1] * len(nodes)
        self._longest_link = np.zeros(len(nodes))
        self._is_stray = np.zeros(len(nodes), bool)

    def free_ends(self) -> Array:
        return np.flatnonzero((np.fromiter(map(len, self._neighbours), int) < 2) & ~self._is_stray)

    def join(self, first: int, second: int, gap: float) -> None:
        if len(self._neighbours[first]) > 1 or len(self._neighbours[second]) > 1:
            return
        length, count = self._length[first], self._count[first]
        if self._other_end[first] != second:
            ends = self._other_end[first], self._other_end[second]
            length, count = length + gap + self._length[second], count + self._count[second]
            for end, other in (ends, ends[::-1]):
                self._other_end[end], self._length[end], self._count[end] = other, length, count
        elif count < _LEAST_LOOP_POINTS or length < max(_LEAST_LOOP_CELLS, gap / _WIDEST_CLOSING_GAP):
            return
        for node, other in ((first, second), (second, first)):
            self._neighbours[node].append(other)
            self._longest_link[node] = max(self._longest_link[node], gap)

    def drop_strays(self, within: float) -> None:
        """Give up short chains that lie along a longer one, or they would go on to link up with far-off strays."""
        from scipy.spatial import KDTree

        short = [self._walk(end) for end in self.free_ends().tolist() if self._count[end] <= _MOST_STRAY_POINTS]
        is_settled = ~self._is_stray
        is_settled[[*self.free_ends(), *(node for chain in short for node in chain)]] = False
        if not short or not is_settled.any():
            return
        distances, nearest = KDTree(self._nodes[is_settled]).query(self._nodes)
        is_beside = distances <= np.minimum(within, _STRAY_WITHIN_LINKS * self._longest_link[is_settled][nearest])
        for chain in short:
            self._is_stray[chain] = is_beside[chain].all()

    def chains(self) -> list[list[int]]:
        """Open chains from one end, and then closed ones. Scraps are left to the chain that is nearest."""
        chains, is_taken = [], self._is_stray.copy()
        for start in (*self.free_ends().tolist(), *range(len(self._nodes))):
            if not is_taken[start]:
                chains.append(self._walk(start))
                is_taken[chains[-1]] = True
        return [chain for chain in chains if len(chain) >= _LEAST_LOOP_POINTS] or chains

    def _walk(self, start: int) -> list[int]:
        chain, before = [start], -1
        while onward := [node for node in self._neighbours[chain[-1]] if node not in (before, start)]:
            before = chain[-1]
            chain.append(onward[0])
        return chain


def _points_by_chain(points_mm: Array, nodes_mm: Array, nearest: Array, chain_ends: Array) -> list[Array]:
    """The points in the order of their `nearest` node, and at each node in the direction in which the chain runs."""
    runs = np.vstack(
        [np.gradient(chain, axis=0) if len(chain) > 1 else chain for chain in np.split(nodes_mm, chain_ends[:-1])]
    )
    order = np.lexsort(((points_mm * runs[nearest]).sum(1), nearest))
    return np.split(points_mm[order], np.searchsorted(nearest[order], chain_ends[:-1]))
