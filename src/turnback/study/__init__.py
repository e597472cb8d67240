"""The published studies, on any scenario."""

from turnback.study._pareto import ParetoResult, pareto
from turnback.study._sensitivity import SensitivityResult, sensitivity
from turnback.study._trials import TrialsResult, ablation, compare

__all__ = ["ParetoResult", "SensitivityResult", "TrialsResult", "ablation", "compare", "pareto", "sensitivity"]
