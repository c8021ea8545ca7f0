"""Methods compared."""

from typing import TYPE_CHECKING

import numpy as np

from ..durations import duration_text
from .canvas import BLUE, GREY, ORANGE, axis_or_new, drawable, hide_frame

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ..comparison import Comparison


def plot_comparison(comparison: "Comparison", ax: "Axes | None" = None) -> "Axes":
    """Draw a row for each method: a dot for its gap on each instance, their mean, and its mean time.

    If no instance has a gap, the dots are costs.
    """
    ax = axis_or_new(ax)
    values, label = 100 * comparison.gaps, f"% above the {comparison.baseline}"
    if np.isnan(values).all():
        values, label = comparison.costs, "cost"
    else:
        ax.axvline(0, color=GREY, linewidth=0.8)
    count, methods = values.shape
    spread = np.linspace(-0.2, 0.2, count + 2)[1:-1]
    heights = np.arange(methods) + spread[:, None]
    ax.scatter(
        values, heights, s=18, color=BLUE, alpha=0.6 if count < 200 else 0.2, lw=0, label="an instance"
    )
    means = np.ma.masked_invalid(values).mean(axis=0)
    ax.vlines(means, np.arange(methods) - 0.3, np.arange(methods) + 0.3, color=ORANGE, lw=2.5, label="mean")
    names = [
        f"{drawable(method, 40)}\n{duration_text(seconds)}"
        for method, seconds in zip(comparison.methods, comparison.seconds.mean(axis=0), strict=True)
    ]
    ax.set_yticks(range(methods), names)
    ax.set(xlabel=label, ylim=(methods - 0.5, -0.9), title=f"Methods compared, instances: {count:,}")
    ax.grid(axis="x", alpha=0.25)
    ax.legend(loc="upper right", ncols=2, frameon=False)
    hide_frame(ax)
    return ax
