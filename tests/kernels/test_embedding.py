import numpy as np
import pytest
from numba import TypingError, njit, prange

import fctp_fast as fctp
from fctp_fast import kernels

from .. import cases, naive


def test_the_public_kernels_agree_with_solve():
    workspace = kernels.vogel_workspace(30, 30)
    workspace[:] = np.nan
    rows, cols, flows = np.empty(59, np.int64), np.empty(59, np.int64), np.empty(59)
    for seed in range(100):
        instance = cases.awkward(seed, 30)
        solution = fctp.solve(instance)
        *plan, cost = kernels.vogel_plan(*instance.arrays)
        assert (list(zip(*plan, strict=True)), cost) == (cases.routes(solution), solution.cost)
        count, cost = kernels.vogel_into(workspace, *instance.arrays, rows, cols, flows)
        assert (list(zip(rows, cols, flows, strict=True))[:count], cost) == (
            cases.routes(solution),
            solution.cost,
        )
        priced = kernels.price_plan(instance.unit_cost, instance.fixed_cost, *plan)
        assert sum(priced) == pytest.approx(float(naive.price(instance, *plan)))


def test_vogel_plan_takes_other_types_and_layouts():
    instance = cases.awkward(0, 20, 10)
    a, b, c, f = instance.arrays
    cost = kernels.vogel_plan(
        a.astype(int), np.repeat(b, 2)[::2], np.asfortranarray(c), f.astype(np.float32)
    )[3]
    assert cost == fctp.solve(instance).cost


def test_wrong_sizes_are_refused_not_overrun():
    a, b, c, f = fctp.example().arrays
    out = np.empty(9, np.int64), np.empty(9, np.int64), np.empty(9)
    with pytest.raises(ValueError, match="disagree in shape"):
        kernels.vogel_plan(b, a, c, f)
    with pytest.raises(ValueError, match="too small"):
        kernels.vogel_into(kernels.vogel_workspace(2, 2), a, b, c, f, *out)


def test_from_a_users_prange_loop():
    @njit(parallel=True)
    def costs(a, b, c, f, count):
        result = np.empty(count)
        for seed in prange(count):
            result[seed] = kernels.vogel_plan(a, b, c, f, noise=0.5, seed=seed)[3]
        return result

    data = fctp.generate(15, 15, seed=1).arrays
    expected = [kernels.vogel_plan(*data, False, False, 0.5, seed)[3] for seed in range(30)]
    assert costs(*data, 30).tolist() == expected
    assert len(set(expected)) > 10


def test_diverse_plans_are_feasible_different_and_repeatable():
    for instance in cases.feasible_cases(24, 14, shortest=8):
        plans = fctp.diverse_plans(instance, 12, seed=5)
        assert len({frozenset(cases.routes(plan)) for plan in plans}) == 12
        assert [plan.cost for plan in plans] == sorted(plan.cost for plan in plans)
        assert plans[0].cost <= fctp.solve(instance).cost
        assert list(map(cases.routes, plans)) == list(
            map(cases.routes, fctp.diverse_plans(instance, 12, seed=5))
        )
        for plan in plans:
            cases.assert_feasible(instance, plan)


def test_diverse_plans_are_about_as_good_as_vogels():
    instance = fctp.generate(40, 40, family="agarwal-aneja")
    assert (
        np.mean([plan.cost for plan in fctp.diverse_plans(instance, 50)]) < 1.08 * fctp.solve(instance).cost
    )


def test_an_instance_with_one_plan_gives_one():
    assert len(fctp.diverse_plans(fctp.Instance([3], [1, 2], [[1, 1]], [[1, 1]]), 5)) == 1
    with pytest.raises(fctp.OptionError, match="noise"):
        fctp.diverse_plans(fctp.example(), 5, noise=2)


def test_flows_that_could_not_hold_fractions_are_refused():
    rows, cols, flows = np.empty((3, 9), np.int64)
    with pytest.raises(TypingError, match="read_only"):
        kernels.vogel_into(kernels.vogel_workspace(4, 6), *fctp.example().arrays, rows, cols, flows)
