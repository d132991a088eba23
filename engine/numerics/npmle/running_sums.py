"""Sums over runs of nodes, by running totals, so that no subjects-by-times array is built.

A span covers the nodes (start, end]. Totals restart at each stratum's origin. Sums by node run backwards,
because late risk sets are small and would be lost in the rounding error of early ones.
"""

import numpy as np
from numpy.typing import NDArray

from engine.base.arrays import Floats, Ints, Mask
from engine.base.compiled import kernel

# Unsigned, so that compiled code need not allow for negative positions.
Nodes = NDArray[np.uint32]


@kernel
def running_total(values: Floats, restart: Mask) -> Floats:
    totals = np.empty(len(values))
    total = 0.0
    for k in range(len(values)):
        total = values[k] if restart[k] else total + values[k]
        totals[k] = total
    return totals


@kernel
def sum_by_span(start: Nodes, end: Nodes, risk: Floats, running: Floats) -> Floats:
    """For each span, its risk times the sum over its nodes of the values whose running total is given."""
    sums = np.empty(len(risk))
    for i in range(len(risk)):
        sums[i] = risk[i] * (running[end[i]] - running[start[i]])
    return sums


@kernel
def sum_by_node(start: Nodes, end: Nodes, risk: Floats, weights: Floats, origin: Mask) -> Floats:
    """For each node, the sum of risk times weight over the spans that cover it."""
    sums = np.zeros(len(origin))
    for i in range(len(risk)):
        if end[i] > start[i]:
            amount = risk[i] * weights[i]
            sums[end[i]] += amount
            if not origin[start[i]]:
                sums[start[i]] -= amount
    total = 0.0
    for k in range(len(origin) - 1, -1, -1):
        total = 0.0 if origin[k] else total + sums[k]
        sums[k] = total
    return sums


@kernel
def four_by_node(start: Nodes, end: Nodes, risk: Floats, weights: Floats, origin: Mask) -> Floats:
    """sum_by_node for four rows of weights, in half the time that they take singly."""
    changes = np.zeros((len(origin), 4))
    a, b, c, d = weights[0], weights[1], weights[2], weights[3]
    for i in range(len(risk)):
        low, high = start[i], end[i]
        if high > low:
            amounts = (risk[i] * a[i], risk[i] * b[i], risk[i] * c[i], risk[i] * d[i])
            for j in range(4):
                changes[high, j] += amounts[j]
            if not origin[low]:
                for j in range(4):
                    changes[low, j] -= amounts[j]
    sums = np.empty((4, len(origin)))
    for j in range(4):
        total = 0.0
        for k in range(len(origin) - 1, -1, -1):
            total = 0.0 if origin[k] else total + changes[k, j]
            sums[j, k] = total
    return sums


@kernel
def renumber(nodes: Nodes, numbers: Nodes) -> Nodes:
    renumbered = np.empty_like(nodes)
    for i in range(len(nodes)):
        renumbered[i] = numbers[nodes[i]]
    return renumbered


@kernel
def change_by_span(
    start: Nodes, end: Nodes, risk: Floats, hazard: Floats, values: Floats, running: Floats, out: Floats
) -> None:
    """Put values * hazard - sum_by_span(...) in `out`, without a temporary array."""
    for i in range(len(risk)):
        out[i] = values[i] * hazard[i] - risk[i] * (running[end[i]] - running[start[i]])


@kernel
def series_by_span(
    rows: Ints, start: Nodes, end: Nodes, terms: Floats, basis: Floats, values: Floats, origin: Mask
) -> Floats:
    """Like sum_by_span, where the risk of span rows[i] at node k is terms[i] @ basis[k]."""
    order = terms.shape[1]
    running = np.zeros((len(origin), order))
    for k in range(1, len(origin)):
        if not origin[k]:
            for r in range(order):
                running[k, r] = running[k - 1, r] + values[k] * basis[k, r]
    sums = np.empty(len(rows))
    for i in range(len(rows)):
        low, high, total = start[rows[i]], end[rows[i]], 0.0
        for r in range(order):
            total += terms[i, r] * (running[high, r] - running[low, r])
        sums[i] = total
    return sums


@kernel
def series_by_node(
    rows: Ints, start: Nodes, end: Nodes, terms: Floats, basis: Floats, weights: Floats, origin: Mask
) -> Floats:
    """Like sum_by_node, where the risk of span rows[i] at node k is terms[i] @ basis[k]."""
    order = terms.shape[1]
    changes = np.zeros((len(origin) + 1, order))
    for i in range(len(rows)):
        low, high, weight = start[rows[i]], end[rows[i]], weights[rows[i]]
        if high > low:
            for r in range(order):
                changes[high, r] += weight * terms[i, r]
            if not origin[low]:
                for r in range(order):
                    changes[low, r] -= weight * terms[i, r]
    sums = np.zeros(len(origin))
    for k in range(len(origin) - 1, -1, -1):
        if not origin[k]:
            total = 0.0
            for r in range(order):
                changes[k, r] += changes[k + 1, r]
                total += changes[k, r] * basis[k, r]
            sums[k] = total
    return sums


@kernel
def add_by_subject(totals: Floats, subject: Ints, weights: Floats, values: Floats) -> None:
    for i in range(len(subject)):
        totals[subject[i]] += weights[i] * values[i]


@kernel
def powers(first: Floats, ratio: Floats, factors: Floats) -> Floats:
    """Row i starts at first[i]; entry r + 1 is entry r times ratio[i] times factors[r]."""
    table = np.empty((len(first), len(factors)))
    for i in range(len(first)):
        term = first[i]
        for r in range(len(factors)):
            table[i, r] = term
            term *= ratio[i] * factors[r]
    return table
