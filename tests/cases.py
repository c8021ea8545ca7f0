"""Seeded instances that are hard on kernels, and an independent check of plans."""

import numpy as np
import pytest

import fctp_fast as fctp

from . import naive

STRUCTURES = ("ties", "spread", "additive", "sorted", "equal", "product", "periodic", "no charges")


def quantities(rng, m, n, most, surplus=False, zeros=False):
    a = rng.integers(1, most + 1, m) * (rng.random(m) > 0.2 * zeros)
    b = rng.integers(1, most + 1, n) * (rng.random(n) > 0.2 * zeros)
    short = a if a.sum() < b.sum() else b
    np.add.at(short, rng.integers(0, len(short), abs(a.sum() - b.sum())), 1)
    if surplus:
        np.add.at(a, rng.integers(0, m, 1 + a.sum() // 4), 1)
    return a, b


def costs(rng, m, n, structure):
    u, v, ones = rng.random((m, 1)), rng.random((1, n)), np.ones((m, n))
    return {
        "ties": lambda: (rng.integers(-1, 3, (m, n)), 6 * rng.integers(0, 3, (m, n))),
        "spread": lambda: (10 * rng.random((m, n)), 200 + 600 * rng.random((m, n))),
        "additive": lambda: (100 * (u + v), ones),
        "sorted": lambda: (100 * (np.sort(u, axis=0) - np.sort(v)), ones),
        "equal": lambda: (ones, 5 * ones),
        "product": lambda: (u * v, 50 * (u + v)),
        "periodic": lambda: (rng.random((m, n)) + 100 * (np.arange(n) % 16 > 2), rng.random((m, n))),
        "no charges": lambda: (rng.integers(0, 20, (m, n)), 0 * ones),
    }[structure]()


def awkward(seed, longest, shortest=1, closed=False, most=None, structure=None):
    """An instance with ties, zero lines and doubly exhausted shipments. Closed routes may starve it."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(shortest, longest + 1, 2)
    most = most or rng.choice([1, 2, 5, 30])
    a, b = quantities(rng, m, n, most, surplus=rng.random() < 0.3, zeros=rng.random() < 0.3)
    c, f = costs(rng, m, n, structure or STRUCTURES[seed % len(STRUCTURES)])
    if closed:
        c = np.where(rng.random((m, n)) < rng.choice([0.1, 0.4, 0.7]), np.inf, c)
    return fctp.Instance(a, b, c, f)


def scaled(instance, quantity=1.0, cost=1.0):
    """The same problem in other units: every plan's cost is multiplied by `cost`."""
    a, b, c, f = instance.arrays
    return fctp.Instance(a * quantity, b * quantity, c * (cost / quantity), f * cost)


def assert_feasible(instance, solution):
    """The plan meets demand, respects supply, uses open routes once each, and costs what it says."""
    m, n = instance.shape
    slack = 0 if instance.whole else 2e-13 * instance.demand.sum()
    assert (solution.flows > 0).all()
    assert len(set(zip(solution.rows, solution.cols, strict=True))) == len(solution.flows)
    assert np.isfinite(instance.unit_cost[solution.rows, solution.cols]).all()
    assert (np.bincount(solution.rows, solution.flows, m) <= instance.supply + slack).all()
    assert (abs(np.bincount(solution.cols, solution.flows, n) - instance.demand) <= slack).all()
    assert set(solution.cols) == set(np.flatnonzero(instance.demand))
    size = (abs(instance.unit_cost[solution.rows, solution.cols]) * solution.flows).sum()
    exact = float(naive.price(instance, solution.rows, solution.cols, solution.flows))
    assert solution.cost == pytest.approx(exact, rel=1e-12, abs=1e-12 * size)


def feasible_cases(count, longest, **options):
    """`count` awkward instances that have a plan, a third of them with closed routes."""
    seed = 0
    while count:
        instance = awkward(seed, longest, closed=seed % 3 == 0, **options)
        seed += 1
        if not instance.closed_routes or naive.relaxation(instance) < np.inf:
            count -= 1
            yield instance


def routes(solution):
    return list(zip(solution.rows.tolist(), solution.cols.tolist(), solution.flows.tolist(), strict=True))
