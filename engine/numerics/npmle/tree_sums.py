"""The series sums of running_sums.py, by a segment tree over the nodes, which never subtracts.

Slower, but exact where a subject's risk changes by many orders of magnitude from one visit to the next.
Leaf k of the tree is row count + k, and row j is the parent of rows 2j and 2j + 1.
"""

import numpy as np

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import kernel
from engine.numerics.npmle.running_sums import Nodes


@kernel
def series_by_span(
    rows: Ints, start: Nodes, end: Nodes, terms: Floats, basis: Floats, values: Floats, origin: Mask
) -> Floats:
    count, order = len(origin), terms.shape[1]
    tree = np.zeros((2 * count, order))
    for j in range(2 * count - 1, 0, -1):
        for r in range(order):
            if j >= count:
                tree[j, r] = values[j - count] * basis[j - count, r]
            else:
                tree[j, r] = tree[2 * j, r] + tree[2 * j + 1, r]
    sums = np.zeros(len(rows))
    for i in range(len(rows)):
        low, stop = count + 1 + int(start[rows[i]]), count + 1 + int(end[rows[i]])
        while low < stop:
            for j, whole in ((low, low % 2), (stop - 1, stop % 2)):
                for r in range(order * whole):
                    sums[i] += terms[i, r] * tree[j, r]
            low, stop = (low + 1) // 2, stop // 2
    return sums


@kernel
def series_by_node(
    rows: Ints, start: Nodes, end: Nodes, terms: Floats, basis: Floats, weights: Floats, origin: Mask
) -> Floats:
    count, order = len(origin), terms.shape[1]
    tree = np.zeros((2 * count, order))
    for i in range(len(rows)):
        low, stop = count + 1 + int(start[rows[i]]), count + 1 + int(end[rows[i]])
        while low < stop:
            for j, whole in ((low, low % 2), (stop - 1, stop % 2)):
                for r in range(order * whole):
                    tree[j, r] += weights[rows[i]] * terms[i, r]
            low, stop = (low + 1) // 2, stop // 2
    sums = np.zeros(count)
    for j in range(2, 2 * count):
        for r in range(order):
            tree[j, r] += tree[j // 2, r]
            if j >= count:
                sums[j - count] += tree[j, r] * basis[j - count, r]
    return sums
