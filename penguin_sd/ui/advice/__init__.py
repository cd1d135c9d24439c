"""What Decide offers beyond the levers themselves."""

from penguin_sd.ui.advice.levers import uncertain_levers_view
from penguin_sd.ui.advice.plans import best_plan_view

__all__ = ["best_plan_view", "uncertain_levers_view"]
