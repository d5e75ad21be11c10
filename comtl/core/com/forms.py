"""Quadratic forms in the Tx taps c, each held as its upper triangle along an axis of pairs."""

from functools import cache

import numpy as np

from comtl.core.arrays import Floats, Integers


@cache
def pairs(taps: int) -> tuple[Integers, Integers]:
    """The row indices k and the column indices l of a (taps, taps) upper triangle, k <= l."""
    rows, columns = np.triu_indices(taps)
    return rows, columns


def products(vectors: Floats) -> Floats:
    """v[k]*v[l] for each k <= l: `vectors`, (taps, ...), gives (pairs, ...)."""
    return np.concatenate([vector * vectors[k:] for k, vector in enumerate(vectors)])


def crossed(first: Floats, second: Floats) -> Floats:
    """The quadratic form of (first.c)*(second.c), (pairs, ...), from two arrays of (taps, ...)."""
    rows, columns = pairs(len(first))
    return (first[rows] * second[columns] + first[columns] * second[rows]) / 2


@cache
def multiplicity(taps: int) -> Floats:
    """How often each pair stands in the full matrix, (pairs,): 1 on the diagonal, else 2.

    So c'Fc = sum(multiplicity * F * products(c)).
    """
    rows, columns = pairs(taps)
    return np.where(rows == columns, 1.0, 2.0)


def best_ratio(main: Floats, noise: Floats, fixed_noise: Floats, floor: float) -> Floats:
    """For each cursor, the most that (main.c)^2 / c'Nc can be: main' N^-1 main.

    `main` is (taps, cursors). N is `noise`, (pairs, cursors), plus `fixed_noise`, (taps, taps).
    One tap is eliminated at a time, for all cursors at once. Where a pivot is not above `floor`,
    N is not safely positive and the answer is infinite.
    """
    taps, cursors = main.shape
    rows, columns = pairs(taps)
    matrix = np.empty((taps, taps, cursors))
    matrix[rows, columns] = matrix[columns, rows] = noise
    matrix += fixed_noise[..., None]
    total = np.zeros(cursors)
    for _ in range(taps):
        sound = matrix[0, 0] > floor
        pivot = np.where(sound, matrix[0, 0], np.inf)
        total += np.where(sound, main[0] ** 2 / pivot, np.inf)
        factors = matrix[1:, 0] / pivot
        main = main[1:] - factors * main[0]
        matrix = matrix[1:, 1:] - factors[:, None] * matrix[0, 1:]
    return total
