"""One thread's share of a search: its forest, and where it is in its series of annealing runs."""

import itertools
import math

from ..arrays import Floats, Ints
from ..kernels.search.anneal import anneal, new_walker
from ..kernels.search.schedule import choose_schedule
from ..kernels.search.space import Space, plant

#: A run of n lines is no longer than this many moves times n cubed. Past that, several runs beat one.
_LONGEST = 25
#: Moves a line in the first run, which polishes the start, and how much longer each next run is.
_FIRST, _GROWTH = 100, 12
#: Repeated runs take turns to be this much hotter, and to take the flows as this much finer: no one
#: schedule suits every instance.
_VARIATIONS = ((1.0, 1.0), (2.5, 1.0), (1.0, 8.0), (2.5, 8.0), (1.0, 64.0), (6.0, 2.0))


class Walker:
    """Short runs come first, so that a search stopped early has a good plan to give."""

    def __init__(self, space: Space, parent: Ints, flow: Floats, seed: int, stream: int) -> None:
        self._space = space
        self._nodes = plant(space, parent, flow)
        self._counters = new_walker(self._nodes, seed, stream)
        self._schedule = choose_schedule(float(_FIRST), space.flow)
        self._variations = itertools.cycle(_VARIATIONS)
        self._length = 0.0
        self._position = 1.0
        #: The best feasible forest so far.
        self.best_parent = parent.copy()
        self.advance(0, 0.0)  # Compiles on the calling thread, whose clock allows for that.

    @property
    def moves(self) -> int:
        return int(self._counters["moves"][0])

    @property
    def best(self) -> float:
        """The cost of `best_parent`, less a constant that all walkers of a search share."""
        return float(self._counters["best"][0])

    def advance(self, moves: int, budget: float) -> None:
        """Try about `moves` moves, out of the `budget` of moves that the search expects to have left."""
        if self._position >= 1 and moves > 0:
            self._begin_run(budget)
        rest = 1 - self._position
        # The last run stretches or shrinks to end with the budget, however the speed has changed.
        left = budget if self._length * rest > 0.6 * budget else self._length * rest
        moves = min(moves, math.ceil(left))
        end = 1.0 if moves >= left else self._position + rest * moves / left
        anneal(
            self._space,
            self._nodes,
            self._counters,
            self.best_parent,
            self._schedule,
            self._position,
            end,
            moves,
        )
        self._position = end

    def _begin_run(self, budget: float) -> None:
        lines, heat, fineness = len(self._nodes), 1.0, 1.0
        longest = max(_LONGEST * lines**3, _FIRST * lines)
        length = min(max(_GROWTH * self._length, _FIRST * lines), longest)
        if length == longest or _GROWTH * length > budget:
            length = budget / math.ceil(budget / longest)
            heat, fineness = next(self._variations)
        self._length, self._position = length, 0.0
        schedule = choose_schedule(length / lines, self._space.flow * fineness)
        self._schedule = schedule._replace(hot=heat * schedule.hot)
