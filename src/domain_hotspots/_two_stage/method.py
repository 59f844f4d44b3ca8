"""The choices that define a run of the paper's method. Light enough for `--help` to import."""

from dataclasses import dataclass
from numbers import Integral, Real

from domain_hotspots._errors import UserError

MODELS = ("zigp", "zip", "gp", "poisson")
CUTOFF_RULES = ("c1", "c2")
ESTIMATORS = ("published", "mle")
STARTS = ("truncated", "moments")
PROCEDURES = ("two_stage", "one_stage", "storey")

# The null describes small counts. Bounding them bounds the work, however large the others are.
MAX_CUTOFF = 1000
# Beyond this, rounding spoils the null's probabilities.
MAX_COUNT = 10**12


@dataclass(frozen=True, kw_only=True)
class Method:
    model: str = "zigp"
    cutoff: str | int = "c1"
    estimator: str = "published"
    start: str = "truncated"
    alpha: float = 0.05

    def __post_init__(self) -> None:
        for name, choices in ("model", MODELS), ("estimator", ESTIMATORS), ("start", STARTS):
            if (value := getattr(self, name)) not in choices:
                raise UserError(f"{name} is {value!r}. Choose one of {', '.join(choices)}.")
        if self.cutoff not in CUTOFF_RULES and not _is_cutoff(self.cutoff):
            raise UserError(
                f"cutoff is {self.cutoff!r}. Give c1, c2 or a whole number from 1 to {MAX_CUTOFF}."
            )
        if not (isinstance(self.alpha, Real) and 0 < self.alpha < 1):
            raise UserError(f"alpha is {self.alpha!r}. Give a level between 0 and 1, such as 0.05.")

    @property
    def zero_inflated(self) -> bool:
        """Whether the null has eta."""
        return self.model in ("zigp", "zip")

    @property
    def dispersed(self) -> bool:
        """Whether the null has theta."""
        return self.model in ("zigp", "gp")

    @property
    def free_parameters(self) -> int:
        return 1 + self.zero_inflated + self.dispersed

    @property
    def cutoff_rule(self) -> str:
        return self.cutoff if isinstance(self.cutoff, str) else "fixed"


def _is_cutoff(value: object) -> bool:
    whole = isinstance(value, Integral) and not isinstance(value, bool)
    return whole and value in range(1, MAX_CUTOFF + 1)
