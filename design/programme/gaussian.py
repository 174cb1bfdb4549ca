"""The standard normal law in one, two and three dimensions, on arrays."""

import math

import numpy as np
from scipy.special import ndtr, ndtri, owens_t

from design.programme.quadrature import Array, Panels

CERTAIN = 12.0  # stands for infinity: Φ(−12) is 2e-33


def cdf(z: Array) -> Array:
    return ndtr(z)


def density(x: Array, mean: Array = 0.0, sd: Array = 1.0) -> Array:
    return np.exp(-0.5 * ((x - mean) / sd) ** 2) / (math.sqrt(2 * math.pi) * sd)


def upper_quantile(probability: Array) -> Array:
    """z such that P(Z > z) is the probability."""
    return -ndtri(probability)


def cdf2(h: Array, k: Array, rho: Array) -> Array:
    """P(Z₁ < h, Z₂ < k) at correlation `rho`, by Owen's T function."""
    h, k = (np.where(np.abs(z) < 1e-12, 1e-12, np.clip(z, -CERTAIN, CERTAIN)) for z in (h, k))
    q = np.sqrt(1 - rho**2)
    halves = (cdf(h) + cdf(k) - (h * k < 0)) / 2
    return halves - owens_t(h, (k / h - rho) / q) - owens_t(k, (h / k - rho) / q)


def cdf3(g: Array, h: Array, k: Array, rho_gh: Array, rho_gk: Array, rho_hk: Array) -> Array:
    """P(Z₀ < g, Z₁ < h, Z₂ < k).

    Starts from an independent Z₀ and scales its two correlations up from 0. The derivative in a
    correlation is that pair's density times the conditional probability of the third (Plackett's identity).
    """
    total = cdf(g) * cdf2(h, k, rho_hk)
    explained = (rho_gh**2 + rho_gk**2 - 2 * rho_gh * rho_gk * rho_hk) / (1 - rho_hk**2)
    if np.max(explained) <= 0:
        return total
    g, h, k = (np.clip(z, -CERTAIN, CERTAIN) for z in (g, h, k))
    scales = _scales(singular=1 / math.sqrt(np.max(explained)))
    for scale, weight in zip(scales.nodes, scales.weights, strict=True):
        determinant = (1 - rho_hk**2) * (1 - scale**2 * explained)
        for paired, third, rho_paired, rho_third in ((h, k, rho_gh, rho_gk), (k, h, rho_gk, rho_gh)):
            r, r_third = scale * rho_paired, scale * rho_third
            free = 1 - r**2
            mean = (g * (r_third - r * rho_hk) + paired * (rho_hk - r * r_third)) / free
            pair = density(g) * density(paired, r * g, np.sqrt(free))
            total = total + weight * rho_paired * pair * cdf((third - mean) / np.sqrt(determinant / free))
    return total


def _scales(singular: float) -> Panels:
    """A rule on [0, 1] that crowds towards 1 when the matrix is singular at a scale just beyond it."""
    edges = [0.0]
    while (edge := singular - (singular - edges[-1]) / 4) < 1 and len(edges) < 20:
        edges.append(edge)
    return Panels([*edges, 1.0], order=8)
