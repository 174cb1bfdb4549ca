"""Fixed quadrature rules. One table of an integrand serves every threshold and size of a grid."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import ArrayLike

Array: TypeAlias = Any  # a float, or an array of them that broadcasts with its neighbours

ORDER = 12  # Gauss-Legendre nodes in a panel
REACH = 7.5  # standard deviations beyond which a normal law is ignored
INTERPOLATION_ERROR = 1e-8


@cache
def _rule(order: int) -> tuple[Array, Array, Array]:
    """Nodes and weights on [-1, 1], and the Legendre series in u of the weights for [u, 1]."""
    nodes, weights = legendre.leggauss(order)
    lagrange = np.linalg.inv(legendre.legvander(nodes, order - 1))
    return nodes, weights, -legendre.legint(lagrange, lbnd=1)


class Panels:
    """A composite Gauss-Legendre rule between increasing edges."""

    def __init__(self, edges: ArrayLike, order: int = ORDER) -> None:
        self.edges = np.asarray(edges, dtype=float)
        self._order = order
        self._half = np.diff(self.edges) / 2
        nodes, weights, _ = _rule(order)
        self.nodes = (self.edges[:-1, None] + self._half[:, None] * (nodes + 1)).ravel()
        self.weights = (self._half[:, None] * weights).ravel()

    def beyond(self, values: Array, limits: Array) -> Array:
        """The integral from each limit to the last edge.

        `values` has the nodes on its last axis, and its other axes broadcast with `limits`.
        A limit's own panel is integrated through the polynomial that its nodes define.
        """
        _, weights, partial = _rule(self._order)
        count = len(self._half)
        panel = np.clip(np.searchsorted(self.edges, limits, side="right") - 1, 0, count - 1)
        position = np.clip((limits - self.edges[panel]) / self._half[panel] - 1, -1, 1)
        own_weights = legendre.legvander(position, self._order) @ partial * self._half[panel][..., None]

        rows = values.reshape(-1, self._order)
        whole = (rows @ weights).reshape(-1, count) * self._half
        later = np.zeros_like(whole)
        later[:, :-1] = np.cumsum(whole[:, :0:-1], axis=1)[:, ::-1]
        row = count * np.arange(len(whole)).reshape(values.shape[:-1]) + panel
        return later.take(row) + np.einsum("...i,...i", rows.take(row, axis=0), own_weights)


def march(start: float, stop: float, width: Callable[[float], float]) -> list[float]:
    """Edges from `start` to beyond `stop`, where the panel that begins at t is `width(t)` wide."""
    edges = [start, start + width(start)]
    while edges[-1] < stop:
        edges.append(edges[-1] + width(edges[-1]))
    return edges


def split(edges: Array, width: float) -> Array:
    """The edges, with more between any two that are over `width` apart."""
    position = np.concatenate([[0], np.cumsum(np.ceil(np.diff(edges) / width))])
    return np.interp(np.arange(position[-1] + 1), position, edges)


def size_nodes(sizes: Array) -> tuple[Array, Array]:
    """The few sizes at which to evaluate a smooth function, and the matrix that takes it to all `sizes`."""
    first, half = math.log(sizes[0]), math.log(sizes[-1] / sizes[0]) / 2
    # A normal probability is bounded for |Im ln(size)| < π/2, which sets how fast the series converges.
    count = 1 + math.ceil(-math.log(INTERPOLATION_ERROR) / math.asinh(math.pi / 2 / half)) if half else 1
    if len(sizes) <= count:
        return sizes, np.eye(len(sizes))
    points = chebyshev.chebpts1(count)
    to_series = np.linalg.inv(chebyshev.chebvander(points, count - 1))
    to_sizes = chebyshev.chebvander((np.log(sizes) - first) / half - 1, count - 1)
    return np.exp(first + half * (points + 1)), to_sizes @ to_series


def root(increasing: Callable[[float], float], low: float, high: float) -> float:
    """Where an increasing function crosses zero. Bisection takes less time than importing a better method."""
    for _ in range(56):
        middle = (low + high) / 2
        low, high = (middle, high) if increasing(middle) < 0 else (low, middle)
    return (low + high) / 2
