"""What a simulation study simulates. Light enough for the Snakefile to import."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from domain_hotspots._errors import UserError
from domain_hotspots._two_stage.method import CUTOFF_RULES, MAX_CUTOFF, MODELS, Method

NON_NULLS = ("geometric", "binomial")


@dataclass(frozen=True)
class Scenario:
    """A ZIGP null, and the chance `pi0` that a position is drawn from it."""

    name: str
    eta: float
    lam: float
    theta: float
    pi0: float
    figure: str = "custom"

    def __post_init__(self) -> None:
        for key, value in ("eta", self.eta), ("theta", self.theta):
            if not 0 <= value < 1:
                raise self._refusal(key, value, "from 0 to below 1")
        if not 0 < self.lam <= MAX_CUTOFF:
            raise self._refusal("lambda", self.lam, f"above 0, up to {MAX_CUTOFF}")
        if not 0 < self.pi0 <= 1:
            raise self._refusal("pi0", self.pi0, "above 0, up to 1")

    def _refusal(self, key: str, value: float, allowed: str) -> UserError:
        return UserError(f"scenario {self.name}: {key} is {value}. Give a number {allowed}.")


# In each figure the null and the non-null counts are moderately mixed, heavily mixed, and apart.
PAPER_SCENARIOS = {
    scenario.name: scenario
    for scenario in (
        Scenario("ZIGP1", 0.8, 1.5, 0.3, 0.8, figure="1"),
        Scenario("ZIGP2", 0.8, 3.0, 0.3, 0.8, figure="1"),
        Scenario("ZIP1", 0.8, 1.5, 0.0, 0.8, figure="1"),
        Scenario("ZIGP3", 0.4, 1.0, 0.2, 0.8, figure="2"),
        Scenario("ZIGP4", 0.4, 3.0, 0.2, 0.8, figure="2"),
        Scenario("ZIP2", 0.4, 1.5, 0.0, 0.8, figure="2"),
        Scenario("ZIGP5", 0.4, 1.0, 0.3, 0.35, figure="3"),
        Scenario("ZIGP6", 0.4, 4.0, 0.3, 0.35, figure="3"),
        Scenario("ZIP3", 0.4, 1.5, 0.0, 0.35, figure="3"),
        Scenario("ZIGP7", 0.4, 1.0, 0.15, 0.85, figure="4"),
        Scenario("ZIGP8", 0.4, 3.0, 0.15, 0.85, figure="4"),
        Scenario("ZIP4", 0.4, 1.5, 0.0, 0.85, figure="4"),
        Scenario("ZIGP9", 0.4, 1.0, 0.3, 0.7, figure="5"),
        Scenario("ZIGP10", 0.4, 3.0, 0.3, 0.7, figure="5"),
        Scenario("ZIP5", 0.4, 1.5, 0.0, 0.7, figure="5"),
    )
}


@dataclass(frozen=True, kw_only=True)
class Study:
    """The defaults are the paper's study."""

    scenarios: tuple[Scenario, ...] = tuple(PAPER_SCENARIOS.values())
    non_null: str = "geometric"
    positions: int = 1000
    replicates: int = 1000
    seed: int = 0
    models: tuple[str, ...] = MODELS
    cutoffs: tuple[str | int, ...] = CUTOFF_RULES
    estimator: str = Method.estimator
    start: str = Method.start
    alpha: float = Method.alpha

    def __post_init__(self) -> None:
        names = [scenario.name for scenario in self.scenarios]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise UserError(f"Two scenarios are named {repeated[0]}. Remove or rename one.")
        self.methods()

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Self:
        """From the config's `simulation` section. No scenarios means the paper's."""
        given = {
            **settings,
            "scenarios": tuple(map(_scenario, settings["scenarios"] or PAPER_SCENARIOS)),
            "models": tuple(dict.fromkeys(settings["models"])),
            "cutoffs": tuple(dict.fromkeys(settings["cutoffs"])),
        }
        return cls(**given)

    def methods(self) -> list[Method]:
        shared: dict[str, Any] = {"estimator": self.estimator, "start": self.start}
        return [
            Method(model=model, cutoff=cutoff, alpha=self.alpha, **shared)
            for cutoff in self.cutoffs
            for model in self.models
        ]

    def figures(self) -> dict[str, list[Scenario]]:
        """The scenarios of each figure, by its file name."""
        figures: dict[str, list[Scenario]] = {}
        for scenario in self.scenarios:
            figures.setdefault(f"figure_{scenario.figure}.png", []).append(scenario)
        return figures


def _scenario(given: str | Mapping[str, Any]) -> Scenario:
    if not isinstance(given, str):
        eta, lam, theta, pi0 = (
            float(given.get(key, 0)) for key in ("eta", "lambda", "theta", "pi0")
        )
        return Scenario(given["name"], eta, lam, theta, pi0)
    if given.upper() not in PAPER_SCENARIOS:
        raise UserError(
            f"The paper has no scenario {given!r}. Choose from {', '.join(PAPER_SCENARIOS)}, "
            "or state your own by eta, lambda, theta and pi0."
        )
    return PAPER_SCENARIOS[given.upper()]
