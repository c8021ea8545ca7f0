"""What `vogel` is measured against. The first two give its cost with `cross_out="both"`, when balanced."""

import numpy as np
from numba import njit

from fctp_fast.arrays import Floats


def with_numpy(a: Floats, b: Floats, c: Floats, f: Floats) -> float:
    """The method as array operations on the live rows and columns."""
    a, b, total = a.copy(), b.copy(), 0.0
    relaxed = c + f / np.minimum.outer(a, b)
    while True:
        rows, cols = np.flatnonzero(a), np.flatnonzero(b)
        if min(len(rows), len(cols)) <= 1:
            cells = np.ix_(rows, cols)
            return total + float((c[cells] * np.minimum.outer(a[rows], b[cols]) + f[cells]).sum())
        live = relaxed[np.ix_(rows, cols)]
        across, down = (np.diff(np.partition(table, 1)[:, :2]).ravel() for table in (live, live.T))
        if across.max() >= down.max():
            i, j = rows[across.argmax()], cols[live[across.argmax()].argmin()]
        else:
            i, j = rows[live[:, down.argmax()].argmin()], cols[down.argmax()]
        flow = min(a[i], b[j])
        a[i], b[j], total = a[i] - flow, b[j] - flow, total + c[i, j] * flow + f[i, j]
        if a[i]:
            relaxed[i, cols] = c[i, cols] + f[i, cols] / np.minimum(a[i], np.maximum(b[cols], 1e-300))
        if b[j]:
            relaxed[rows, j] = c[rows, j] + f[rows, j] / np.minimum(np.maximum(a[rows], 1e-300), b[j])


@njit(error_model="numpy")
def full_rescan(a: Floats, b: Floats, c: Floats, f: Floats) -> float:
    """Compiled, with stored costs, and with all penalties found again in one sweep at every step."""
    m, n = c.shape
    left, total = np.concatenate((a, b)), 0.0
    relaxed = c + f / np.minimum(a.reshape(m, 1), b.reshape(1, n))
    best, runner_up, at = np.empty(m + n), np.empty(m + n), np.zeros(m + n, np.int64)
    while True:
        rows, cols = np.flatnonzero(left[:m]), np.flatnonzero(left[m:])
        if len(cols) == 0:
            return total
        best[:] = runner_up[:] = np.inf
        for i in rows:
            for j in cols:
                cost = relaxed[i, j]
                for line, other in ((i, j), (m + j, i)):
                    if cost < runner_up[line]:
                        runner_up[line] = max(cost, best[line])
                        if cost < best[line]:
                            best[line], at[line] = cost, other
        line = np.argmax(np.where(left > 0, runner_up - best, -1.0))
        i, j = (line, at[line]) if line < m else (at[line], line - m)
        flow = min(left[i], left[m + j])
        left[i], left[m + j], total = left[i] - flow, left[m + j] - flow, total + c[i, j] * flow + f[i, j]
        for k in cols:
            relaxed[i, k] = c[i, k] + f[i, k] / min(left[i], left[m + k])
        for k in rows:
            relaxed[k, j] = c[k, j] + f[k, j] / min(left[k], left[m + j])


@njit(error_model="numpy")
def one_pass(a: Floats, b: Floats, c: Floats, f: Floats) -> Floats:
    """The limit: read both matrices once and form every relaxed cost, in vector code."""
    least = np.full(len(b), np.inf)
    for i in range(len(a)):
        most, unit, fixed = a[i], c[i], f[i]
        for j in range(len(b)):
            cost = unit[j] + fixed[j] / min(most, b[j])
            least[j] = cost if cost < least[j] else least[j]
    return least
