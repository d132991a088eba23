"""Minus the Hessian with respect to the cumulative hazard, as a band matrix.

band[k, d] is the entry for nodes k and k + d. The rows of origins, where the hazard is held at 0, are unused.
"""

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import kernel
from engine.numerics.npmle.running_sums import Nodes


@kernel
def widest_window(starts: Ints, start: Nodes, end: Nodes) -> int:
    """The most nodes that any window covers, which is the bandwidth of the Hessian."""
    widest = np.uint32(0)
    for e in range(len(starts) - 1):
        widest = max(widest, end[starts[e + 1] - 1] - start[starts[e]])
    return int(widest)


@kernel
def add_windows(
    band: Floats, starts: Ints, curvature: Floats, start: Nodes, end: Nodes, risk: Floats
) -> None:
    """Add each event's outer product; only its diagonal if its window is wider than the band."""
    if starts[-1] - starts[0] == len(curvature):  # Each window is one span.
        start, end, risk = start[starts[0] :], end[starts[0] :], risk[starts[0] :]
        for e in range(len(curvature)):
            low, high, value = start[e], end[e], risk[e] * (risk[e] * curvature[e])
            band[low, 0] += value
            band[high, 0] += value
            if 0 < high - low < band.shape[1]:
                band[low, high - low] -= value
        return
    longest = 1
    for e in range(len(curvature)):
        longest = max(longest, starts[e + 1] - starts[e])
    nodes, values = np.empty(longest + 1, np.int64), np.empty(longest + 1)
    for e in range(len(curvature)):
        root, count = np.sqrt(curvature[e]), 0
        nodes[0], values[0] = start[starts[e]], 0.0
        for i in range(starts[e], starts[e + 1]):
            if end[i] > start[i]:
                values[count] -= root * risk[i]
                count += 1
                nodes[count], values[count] = end[i], root * risk[i]
        fits = nodes[count] - nodes[0] < band.shape[1]
        for a in range(count + 1):
            for b in range(a, count + 1 if fits else a + 1):
                band[nodes[a], nodes[b] - nodes[a]] += values[a] * values[b]


@kernel
def add_tvc_windows(
    band: Floats,
    starts: Ints,
    curvature: Floats,
    start: Nodes,
    end: Nodes,
    level: Floats,
    slope: Floats,
    g: Floats,
) -> None:
    """As add_windows, where tvc() changes the risk at every node.

    A window that is wider than the band adds only at its two ends.
    """
    values = np.empty(band.shape[1])
    for e in range(len(curvature)):
        root, first, last = np.sqrt(curvature[e]), starts[e], starts[e + 1] - 1
        low, high = np.int64(start[first]), np.int64(end[last])
        if root == 0:
            continue
        if high - low >= band.shape[1]:
            band[low, 0] += (root * np.exp(level[first] + slope[first] * g[low + 1])) ** 2
            band[high, 0] += (root * np.exp(level[last] + slope[last] * g[high])) ** 2
            continue
        values[0] = 0.0
        for i in range(first, last + 1):
            for k in range(np.int64(start[i]) + 1, np.int64(end[i]) + 1):
                values[k - low] = root * np.exp(level[i] + slope[i] * g[k])
                values[k - low - 1] -= values[k - low]
        for a in range(high - low + 1):
            row, rest, value = band[low + a], values[a:], values[a]
            for d in range(high - low + 1 - a):
                row[d] += value * rest[d]


@kernel
def merge_nodes(band: Floats, merged: Ints) -> Floats:
    """The smaller band matrix in which all nodes with the same merged[k] share one cumulative hazard."""
    smaller = np.zeros((merged[-1] + 1, band.shape[1]))
    for k in range(len(band)):
        for d in range(min(band.shape[1], len(band) - k)):
            offset = merged[k + d] - merged[k]
            smaller[merged[k], offset] += band[k, d] * (2 if d > 0 and offset == 0 else 1)
    return smaller


@kernel
def factorise(band: Floats, origin: Mask, floor: Floats) -> Ints:
    """Factorise as L D L' in place, with no pivot below `floor`.

    Returns the length of each row up to its last non-zero entry.
    """
    lengths = np.zeros(len(band), np.int64)
    for k in range(len(band)):
        if origin[k]:
            continue
        row, length = band[k], band.shape[1]
        while length > 1 and row[length - 1] == 0:
            length -= 1
        lengths[k] = length
        row[0] = max(row[0], floor[k])
        for a in range(1, length):
            later, rest, multiple = band[k + a], row[a:], row[a] / row[0]
            for d in range(length - a):
                later[d] -= multiple * rest[d]
            row[a] = multiple
    return lengths


@kernel
def solve_for_jumps(factor: Floats, lengths: Ints, origin: Mask, target: Floats) -> Floats:
    """Solve in terms of jumps: difference the target, solve for cumulative hazards, difference those."""
    count = len(target)
    work = np.zeros(count)
    for k in range(count):
        if not origin[k]:
            work[k] += target[k] - (target[k + 1] if k + 1 < count and not origin[k + 1] else 0.0)
            row, rest, value = factor[k, 1:], work[k + 1 :], work[k]
            for d in range(lengths[k] - 1):
                rest[d] -= row[d] * value
    for k in range(count - 1, -1, -1):
        if not origin[k]:
            row, rest, value = factor[k, 1:], work[k + 1 :], work[k] / factor[k, 0]
            for d in range(lengths[k] - 1):
                value -= row[d] * rest[d]
            work[k] = value
    for k in range(count - 1, 0, -1):
        if not origin[k]:
            work[k] -= work[k - 1]
    return work
