"""Pictures of plans, searches and comparisons. They need the `plot` extra.

Each function draws on the Matplotlib axis that it is given, or on a new figure, and returns the axis.
"""

from .comparison import plot_comparison
from .history import plot_history
from .plan import plot_plan

__all__ = ["plot_comparison", "plot_history", "plot_plan"]
