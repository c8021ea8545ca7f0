"""Methods side by side on the same instances, with paired tests."""

from .results import Comparison as Comparison
from .running import compare as compare
from .statistics import paired_tests as paired_tests
