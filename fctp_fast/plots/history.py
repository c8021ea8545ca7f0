"""A run's cost over time, against its bound."""

from typing import TYPE_CHECKING

from ..errors import OptionError
from ..solution import Solution
from .canvas import BLUE, ORANGE, axis_or_new, brief, hide_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_history(solution: Solution, ax: "Axes | None" = None) -> "Axes":
    """Draw the best cost against the seconds spent, with `solution.lower_bound` if there is one."""
    if not solution.history:
        raise OptionError(f"method {solution.method!r} keeps no cost over time; 'search' and 'exact' do")
    ax = axis_or_new(ax)
    seconds, costs = map(list, zip(*solution.history, strict=True))
    end = max(solution.seconds, seconds[-1])
    label = f"best plan, {brief(solution.cost)}"
    ax.step([*seconds, end], [*costs, costs[-1]], where="post", color=BLUE, label=label)
    ax.plot(seconds, costs, ".", color=BLUE, markersize=4)
    if solution.lower_bound is not None:
        label = f"lower bound, {brief(solution.lower_bound)}"
        ax.axhline(solution.lower_bound, color=ORANGE, linestyle="--", label=label)
    if seconds[0] > 0 and end > 30 * seconds[0]:
        ax.set_xscale("log")
    gap = "" if solution.gap is None else f", proven gap {solution.gap:.2%}"
    ax.set(xlabel="seconds", ylabel="cost", title=f"{solution.method}: cost over time{gap}")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(alpha=0.25)
    ax.legend(loc="upper right")
    hide_frame(ax)
    return ax
