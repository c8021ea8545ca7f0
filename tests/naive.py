"""Slow twins of the kernels, short enough to check by eye. They share no code with the package."""

import itertools
import math
from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components


def vogel(supply, demand, unit_cost, fixed_cost, cross_both=False, static=False, bonus=0.0, power=0.0):
    """The shipments (row, column, quantity) in order, zeros included; None at a dead end."""
    a, b = np.array(supply, float), np.array(demand, float)
    first_a, first_b = a.copy(), b.copy()
    rows, cols = list(np.flatnonzero(a)), list(np.flatnonzero(b))
    surplus = a.sum() > b.sum()
    shipments = []
    while len(rows) > 1 and len(cols) > (0 if surplus else 1):
        x, y = (first_a[rows, None], first_b[cols]) if static else (a[rows, None], b[cols])
        cells = np.ix_(rows, cols)
        cost = unit_cost[cells] + (fixed_cost[cells] - bonus * (x == y)) / np.where(
            x == 0, y, np.minimum(x, y)
        )
        row_penalties = np.full(len(rows), -1.0) if surplus else penalties(cost, a[rows] ** power)
        col_penalties = penalties(cost.T, b[cols] ** power)
        if max(row_penalties.max(), col_penalties.max()) < 0:
            return None
        if row_penalties.max() >= col_penalties.max():
            i, j = rows[row_penalties.argmax()], cols[cost[row_penalties.argmax()].argmin()]
        else:
            i, j = rows[cost[:, col_penalties.argmax()].argmin()], cols[col_penalties.argmax()]
        flow = min(a[i], b[j])
        shipments.append((i, j, flow))
        a[i] -= flow
        b[j] -= flow
        if a[i] == 0 and (b[j] > 0 or cross_both or surplus):
            rows.remove(i)
        if b[j] == 0:
            cols.remove(j)
    shipments += [(i, j, b[j] if len(rows) == 1 else a[i]) for i in rows for j in cols]
    closed = any(flow > 0 and unit_cost[i, j] + fixed_cost[i, j] == np.inf for i, j, flow in shipments)
    return None if closed else shipments


def penalties(cost, weights):
    """For each row of `cost`: second least minus least; inf with one open cell, -1 with none."""
    least, second = np.sort(cost, axis=1)[:, :2].T
    with np.errstate(invalid="ignore"):
        return np.select([least == np.inf, second == np.inf], [-1.0, np.inf], (second - least) * weights)


def price(instance, rows, cols, flows):
    """A plan's exact cost."""
    return sum(
        Fraction(instance.unit_cost[i, j]) * Fraction(x) + Fraction(instance.fixed_cost[i, j])
        for i, j, x in zip(rows, cols, flows, strict=True)
        if x > 0
    )


def optimum(instance):
    """The exact optimum of a tiny instance with whole quantities, by trying every plan; inf if none."""
    best = {tuple(int(a) for a in instance.supply): Fraction(0)}
    for j, demand in enumerate(instance.demand):
        after = {}
        for left, cost in best.items():
            choices = [
                range(1 + min(a, int(demand)) * math.isfinite(instance.unit_cost[i, j]))
                for i, a in enumerate(left)
            ]
            for flows in itertools.product(*choices):
                if sum(flows) == demand:
                    rest = tuple(a - x for a, x in zip(left, flows, strict=True))
                    total = cost + price(instance, range(len(left)), [j] * len(left), flows)
                    after[rest] = min(total, after.get(rest, math.inf))
        best = after
    return min(best.values(), default=math.inf)


def relaxation(instance):
    """The optimum of Balinski's relaxation, from SciPy's LP solver; inf if there is no plan."""
    a, b, c, f = instance.arrays
    m, n = instance.shape
    with np.errstate(all="ignore"):
        cost = (c + f / np.minimum(a[:, None], b)).ravel()
    usable = np.isfinite(cost)
    result = linprog(
        np.where(usable, cost, 0),
        A_ub=sparse.kron(sparse.eye(m), np.ones((1, n))),
        b_ub=a,
        A_eq=sparse.kron(np.ones((1, m)), sparse.eye(n)),
        b_eq=b,
        bounds=[(0, None if ok else 0) for ok in usable],
    )
    return result.fun if result.status == 0 else math.inf


def shortfall(instance):
    """The demand that no plan can meet: the most by which a set of columns outweighs its sources."""
    n, is_open = len(instance.demand), np.isfinite(instance.unit_cost)
    subsets = (np.array(flags) for flags in itertools.product([False, True], repeat=n))
    return max(instance.demand[s].sum() - instance.supply[is_open[:, s].any(axis=1)].sum() for s in subsets)


def components(shape, rows, cols):
    """How many connected groups the routes leave the m + n lines in."""
    m, n = shape
    graph = sparse.coo_matrix((np.ones(len(rows)), (rows, m + cols)), shape=(m + n, m + n))
    return connected_components(graph, directed=False)[0]


def single_line(mosts, price, total):
    """The cheapest whole amounts, one an arc, that add up to `total`; `price(arc, amount)` prices one."""
    choices = itertools.product(*(range(most + 1) for most in mosts))
    costs = (sum(itertools.starmap(price, enumerate(c))) for c in choices if sum(c) == total)
    return min(costs, default=math.inf)
