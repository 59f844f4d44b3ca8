import sys
from pathlib import Path
from typing import Any

import click

from domain_hotspots._cli._method import Cutoff, alpha_option, estimator_option, start_option
from domain_hotspots._errors import UserError
from domain_hotspots._two_stage.method import MODELS
from domain_hotspots._two_stage.scenarios import NON_NULLS, Study

_POSITIVE = click.IntRange(min=1)


@click.command(context_settings={"show_default": True})
@click.option(
    "--scenario",
    "scenarios",
    metavar="NAME",
    multiple=True,
    help="One of the paper's: ZIGP1 to ZIGP10, ZIP1 to ZIP5. Repeat for more.  [default: all]",
)
@click.option("--lambda", type=float, help="Your own scenario: the null's rate.")
@click.option("--pi0", type=float, help="Your own scenario: the share of null positions.")
@click.option("--eta", type=float, help="Your own scenario: zero inflation, if any.")
@click.option("--theta", type=float, help="Your own scenario: overdispersion, if any.")
@click.option(
    "--non-null",
    type=click.Choice(NON_NULLS, case_sensitive=False),
    default=Study.non_null,
    help="6 + Geometric(0.08) + a null count, or Binomial(250, 0.2).",
)
@click.option("--positions", type=_POSITIVE, default=Study.positions, help="N, per replicate.")
@click.option("--replicates", type=_POSITIVE, default=Study.replicates, help="Per scenario.")
@click.option("--seed", type=click.IntRange(min=0), default=Study.seed, help="Fixes every draw.")
@click.option(
    "--model",
    "models",
    type=click.Choice(MODELS, case_sensitive=False),
    multiple=True,
    default=Study.models,
    help="A null to fit. Repeat for more.",
)
@click.option(
    "--cutoff",
    "cutoffs",
    type=Cutoff(),
    multiple=True,
    default=Study.cutoffs,
    help="A rule that chooses C, or C itself. Repeat for more.",
)
@estimator_option
@start_option
@alpha_option
@click.option("--cores", type=_POSITIVE, default=1, help="Changes the time, not the result.")
@click.option(
    "--figures",
    type=click.Path(file_okay=False, path_type=Path),
    help="Also write the histograms of Figures 1 to 5 to this folder.",
)
def command(cores: int, figures: Path | None, **settings: Any) -> None:
    """Run the paper's simulation study, or a scenario of your own.

    Prints the mean and standard deviation of R (the number of calls), the FDR and the true positive
    rate, for each scenario, cut-off, model and procedure. The whole study takes some minutes.
    """
    from domain_hotspots._io.output import print_tsv
    from domain_hotspots._two_stage.simulation import simulate

    stated = {key: settings.pop(key) for key in ("eta", "lambda", "theta", "pi0")}
    if own := {key: value for key, value in stated.items() if value is not None}:
        if not own.keys() >= {"lambda", "pi0"}:
            raise UserError("A scenario of your own needs both --lambda and --pi0.")
        settings["scenarios"] += ({"name": "custom", **own},)
    study = Study.from_settings(settings)

    if figures:
        from domain_hotspots._two_stage.paper import draw_scenarios

        draw_scenarios(study, figures)
    print_tsv(simulate(study, cores), sys.stdout)
