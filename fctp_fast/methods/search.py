"""`search`: anytime improvement. This file keeps the budget and the best plan; kernels do the work."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from ..instance import Instance
from ..kernels.forest import forest_plan, plan_forest
from ..kernels.search.space import build_space
from ..solution import Solution
from .balinski import Relaxation, relax
from .bounds import strengthen
from .candidates import ranked_routes
from .clock import now
from .interrupts import is_interrupt
from .plans import Routes, make_solution, routes_of
from .starts import start_routes
from .vogel import construct
from .vogel_plus import pairing_plan
from .walker import Walker

DEFAULT_SECONDS = 1.0
#: Candidate routes that each line ranks.
_CANDIDATES = 13
#: The work between two looks at the clock, the callback and Ctrl-C.
_SLICE_SECONDS, _SLICE_MOVES = 0.01, 200_000
#: A cautious guess at one pass over a route, for deciding what a short time limit has room for.
_PASS_SECONDS = 1e-8
#: Up to this many routes the strong bound has a fair chance to prove a plan optimal.
_PROVABLE = 1_000


class Progress(NamedTuple):
    """What a search tells its callback."""

    seconds: float
    #: Of the best plan so far.
    cost: float
    lower_bound: float | None
    #: Moves tried by each worker.
    iterations: int


def run(
    instance: Instance,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    start: Any = None,
    workers: int = 1,
    callback: Callable[[Progress], object] | None = None,
) -> Solution:
    if time_limit is None:
        time_limit = DEFAULT_SECONDS if iterations is None else math.inf
    search = _Search(instance, float(time_limit), math.inf if iterations is None else int(iterations), start)
    try:
        status = search.improve(int(seed), int(workers), callback or (lambda _: False))
    except (KeyboardInterrupt, SystemError) as error:
        if not is_interrupt(error):
            raise
        status = "interrupted"
    plan = routes_of(search.best)
    return make_solution(instance, "search", *plan, status, search.best.lower_bound, search.history)


class _Search:
    def __init__(self, instance: Instance, time_limit: float, iterations: float, start: Any) -> None:
        self.began = now()
        self.instance, self.time_limit, self.iterations = instance, time_limit, iterations
        self.deadline = self.began + time_limit
        self.own_start = start is None
        routes = construct(instance) if start is None else start_routes(instance, start)
        self.best = make_solution(instance, "search", *routes)
        self.history = [(now() - self.began, self.best.cost)]

    def improve(self, seed: int, workers: int, callback: Callable[[Progress], object]) -> str:
        """Search until the budget is spent or the plan is proved optimal, and return the status."""
        if callback(self._progress(0)):
            return "stopped"
        relaxation = self._relax()
        walkers = [] if self.best.status == "optimal" else self._walkers(relaxation, seed, workers)
        if not walkers:
            return "feasible"
        with ThreadPoolExecutor(workers) as pool:
            return self._anneal(walkers, pool, relaxation, callback)

    def _progress(self, moves: int) -> Progress:
        return Progress(now() - self.began, self.best.cost, self.best.lower_bound, moves)

    def _offer(self, routes: Routes) -> None:
        plan = make_solution(self.instance, "search", *routes, lower_bound=self.best.lower_bound)
        if plan.cost < self.best.cost:
            self.best = plan
            self.history.append((now() - self.began, plan.cost))

    def _has_time_for(self, passes: float) -> bool:
        m, n = self.instance.shape
        return now() + passes * _PASS_SECONDS * (m * n + 40 * (m + n)) < self.deadline

    def _relax(self) -> Relaxation | None:
        """Improve the start and solve the relaxation, as far as a small part of the time allows."""
        relaxation, first = None, routes_of(self.best)
        if self.own_start and self._has_time_for(10):
            self._offer(pairing_plan(self.instance, first))
        if self._has_time_for(5):
            relaxation = relax(self.instance, first, now() + (self.deadline - now()) / 4)
            self.best = self.best.with_bound(relaxation.bound)
            self._offer(relaxation.routes)
        return relaxation

    def _walkers(self, relaxation: Relaxation | None, seed: int, workers: int) -> list[Walker]:
        instance, plan = self.instance, routes_of(self.best)
        if len(plan[0]) == 0 or self.iterations == 0:
            return []
        duals = np.zeros(sum(instance.shape))
        if relaxation is not None:
            duals = np.append(relaxation.row_duals, relaxation.col_duals)
        ranking = ranked_routes(
            instance,
            duals,
            _CANDIDATES,
            -1.0,
            self.deadline - self.time_limit / 4 if self.time_limit < math.inf else math.inf,
        )
        if ranking is None:
            return []
        space = build_space(*instance.arrays, duals, ranking[1], *plan)
        forest = plan_forest(*instance.arrays[:3], *plan)
        return [Walker(space, *forest, seed, stream) for stream in range(workers)]

    def _anneal(
        self,
        walkers: list[Walker],
        pool: ThreadPoolExecutor,
        relaxation: Relaxation | None,
        callback: Callable[[Progress], object],
    ) -> str:
        lead, lowest = walkers[0], walkers[0].best
        speed, provable = 2e6, self.instance.unit_cost.size <= _PROVABLE
        while self.best.status != "optimal":
            started, done = now(), lead.moves
            budget = min(self.iterations - done, speed * (self.deadline - started))
            if budget < 1 or (budget < sum(self.instance.shape) and self.time_limit < math.inf):
                break
            moves = _SLICE_MOVES
            if self.time_limit < math.inf:
                moves = 1 + int(speed * min(_SLICE_SECONDS, self.time_limit / 40))
            others = [pool.submit(walker.advance, moves, budget) for walker in walkers[1:]]
            lead.advance(moves, budget)
            for other in others:
                other.result()
            best = min(walkers, key=lambda walker: walker.best)
            if best.best < lowest:
                lowest = best.best
                rows, cols, flows, feasible = forest_plan(*self.instance.arrays[:3], best.best_parent)
                if feasible:
                    self._offer((rows, cols, flows))
            if callback(self._progress(lead.moves)):
                return "stopped"
            speed = (speed + (lead.moves - done) / max(now() - started, 1e-9)) / 2
            if provable and relaxation is not None and lead.moves > 2_000 * self.instance.unit_cost.size:
                provable = False
                self._try_proof(relaxation)
        return "feasible"

    def _try_proof(self, relaxation: Relaxation) -> None:
        deadline = min(self.deadline, now() + self.time_limit / 20)
        self.best = self.best.with_bound(
            strengthen(self.instance, relaxation, self.best.cost, deadline, 1000)
        )
