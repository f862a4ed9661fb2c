"""Every constant of the recommended forecast that was settled on data.

`python -m benchmarks.recommended_constants` shows what each is worth. Times are in years, and
sizes are standard deviations of ln m or of its yearly change.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Constants:
    # Improvement
    standard_improvement: float = 0.015
    long_memory: float = 30
    recent_memories: tuple[float, ...] = (4, 8)
    long_size: float = 0.01
    recent_size: float = 0.01
    reach: float = 8
    line_misfit: float = 0.05
    standard_years: float = 20
    fade: float = 10
    # Jump-off
    shape_memory: float = 5
    level_memory: float = 1
    level_size: float = 0.04
    adult_bend: float = 0.006
    child_bend: float = 0.15
    # Spread
    standard_spread: float = 0.02
    year_effect: float = 0.015
    trend_error: float = 0.4
    trend_persistence: float = 15
    common_share: float = 0.3
    spread_size: float = 0.6
    spread_memory: float = 20


SETTLED = Constants()
