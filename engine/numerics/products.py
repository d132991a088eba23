"""Inner products and parallel maps whose results do not depend on the number of cores."""

from collections.abc import Callable, Sequence
from contextvars import copy_context
from typing import TypeVar

import numpy as np

from engine.base.arrays import Floats
from engine.base.compiled import chunks, in_parallel, kernel
from engine.base.monitor import checkpoint
from engine.numerics.wide import BLOCK

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

CHUNK = 131_072
MIN_PARALLEL_LENGTH = 200_000


def on_the_pool(work: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """Map `work` over the items on the thread pool. Cancel can act before each and at its checkpoints."""
    context = copy_context()
    return in_parallel(lambda item: context.copy().run(_checked, work, item), items)


def _checked(work: Callable[[Item], Outcome], item: Item) -> Outcome:
    checkpoint()
    return work(item)


def parallel_if_long(work: Callable[[Item], Outcome], items: Sequence[Item], length: int) -> list[Outcome]:
    """Map `work` over the items: in parallel if the arrays' `length` repays the cost of the threads."""
    if length < MIN_PARALLEL_LENGTH:
        return [_checked(work, item) for item in items]

    def quietly(item: Item) -> Outcome:
        with np.errstate(all="ignore"):  # A thread does not inherit the solver's setting.
            return work(item)

    return on_the_pool(quietly, items)


def dot(first: Floats, second: Floats) -> float:
    """The inner product. BLAS's threads would cost time here, and make the last digit depend on the cores."""
    return float(np.einsum("i,i->", first, second))


def gram(first: Floats, weights: Floats, second: Floats) -> Floats:
    """first @ diag(weights) @ second.T. BLAS is slow on so few rows as most models have."""
    if len(first) * len(second) <= 150 and len(weights):
        pieces = parallel_if_long(
            lambda piece: _gram_kernel(first, weights, second, first is second, *piece),
            chunks(len(weights), CHUNK),
            len(weights),
        )
        return np.sum(pieces, axis=0)
    product = np.zeros((len(first), len(second)))
    # BLAS does half the work for a matrix times its own transpose.
    roots = np.sqrt(weights) if first is second and (weights >= 0).all() else None
    for ends in chunks(len(weights), min(4096, max(256, BLOCK // max(len(first), len(second), 1)))):
        checkpoint()
        part = slice(*ends)
        if roots is None:
            product += (first[:, part] * weights[part]) @ second[:, part].T
        else:
            rooted = first[:, part] * roots[part]
            product += rooted @ rooted.T
    return product


@kernel
def _gram_kernel(
    first: Floats, weights: Floats, second: Floats, symmetric: bool, begin: int, stop: int
) -> Floats:
    """gram over columns begin:stop, in 256 partial sums that vectorise without changing the result."""
    lanes = np.zeros((len(first), len(second), 256))
    for start in range(begin, stop, 256):
        weight = weights[start : min(start + 256, stop)]
        for a in range(len(first)):
            for b in range(a + 1 if symmetric else len(second)):
                lane, one, other = lanes[a, b], first[a, start:], second[b, start:]
                for i in range(len(weight)):
                    lane[i] += weight[i] * one[i] * other[i]
    product = np.zeros((len(first), len(second)))
    for a in range(len(first)):
        for b in range(len(second)):
            for i in range(256):
                product[a, b] += lanes[b, a, i] if symmetric and b > a else lanes[a, b, i]
    return product
