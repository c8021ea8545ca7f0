"""The plans for a stack of instances, as arrays."""

from collections.abc import Sequence
from typing import overload

import numpy as np

from ..arrays import Floats, Ints
from ..solution import Solution

#: The methods that run on a whole stack in compiled code, and whether each keeps its first costs.
STACK_METHODS = {"vogel": False, "vogel-static": True}


class SolutionStack(Sequence[Solution]):
    """k plans of one shape, as arrays with a row a plan. `stack[i]` gives plan i as a `Solution`."""

    #: k x (m + n - 1). The first `routes[i]` entries of row i are its routes; the rest are zeros.
    rows: Ints
    cols: Ints
    flows: Floats
    #: k numbers each.
    routes: Ints
    variable_cost: Floats
    fixed_cost: Floats
    #: Each instance's (sources, destinations).
    shape: tuple[int, int]
    method: str

    def __init__(self, count: int, shape: tuple[int, int], method: str) -> None:
        size = count, sum(shape) - 1
        self.shape, self.method = shape, method
        self.rows, self.cols, self.flows = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size)
        self._zeros = np.zeros(size, np.int64)
        self._counts, self._costs = np.zeros((count, 2), np.int64), np.zeros((count, 2))
        self.routes, (self.variable_cost, self.fixed_cost) = self._counts[:, 0], self._costs.T

    @property
    def cost(self) -> Floats:
        """The k total costs."""
        return self.variable_cost + self.fixed_cost

    def to_dense(self) -> Floats:
        """The k x m x n flows."""
        dense = np.zeros((len(self), *self.shape))
        plan, at = np.nonzero(self.flows)
        dense[plan, self.rows[plan, at], self.cols[plan, at]] = self.flows[plan, at]
        return dense

    def __len__(self) -> int:
        return len(self.routes)

    @overload
    def __getitem__(self, at: int) -> Solution: ...
    @overload
    def __getitem__(self, at: slice) -> list[Solution]: ...
    def __getitem__(self, at: int | slice) -> Solution | list[Solution]:
        if isinstance(at, slice):
            return [self[k] for k in range(len(self))[at]]
        rows, cols, flows, variable, fixed, zeros = self._plan(at)
        for array in (rows, cols, flows):
            array.setflags(write=False)
        return Solution(rows, cols, flows, variable, fixed, self.shape, self.method, zero_cells=zeros)

    def __repr__(self) -> str:
        return f"SolutionStack({self.method!r}, {len(self)} plans, {self.shape[0]}x{self.shape[1]})"

    def _plan(self, k: int) -> tuple[Ints, Ints, Floats, float, float, Ints]:
        """Copies, so that one plan that is kept does not keep the whole stack."""
        (count, zeros), (variable, fixed) = self._counts[k].tolist(), self._costs[k].tolist()
        rows, cols, flows = self.rows[k, :count], self.cols[k, :count], self.flows[k, :count]
        return rows.copy(), cols.copy(), flows.copy(), variable, fixed, self._zeros[k, :zeros].copy()

    def _fill(self, block: slice, data: Sequence[Floats], cross_out: str = "one") -> list[int]:
        """Solve a block from its read-only data, and list the instances that the kernel gave up on."""
        from ..kernels.stacked import vogel_stack

        plans = self.rows, self.cols, self.flows, self._zeros, self._counts, self._costs
        outputs = tuple(array[block] for array in plans)
        vogel_stack(tuple(data), outputs, cross_out == "both", STACK_METHODS[self.method])  # type: ignore[arg-type]
        return (np.flatnonzero(self.fixed_cost[block] == np.inf) + block.start).tolist()

    def _put(self, k: int, solution: Solution) -> None:
        count = len(solution.flows)
        zeros = () if solution.zero_cells is None else solution.zero_cells
        self.rows[k, :count], self.cols[k, :count] = solution.rows, solution.cols
        self.flows[k, :count], self._zeros[k, : len(zeros)] = solution.flows, zeros
        self._counts[k], self._costs[k] = (count, len(zeros)), (solution.variable_cost, solution.fixed_cost)
