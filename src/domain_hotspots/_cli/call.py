import logging
import sys
from pathlib import Path
from typing import Any

import click

from domain_hotspots._cli._method import Cutoff, alpha_option, estimator_option, start_option
from domain_hotspots._errors import UserError
from domain_hotspots._two_stage.method import MODELS, Method

logger = logging.getLogger(__name__)


@click.command(context_settings={"show_default": True})
@click.argument("counts", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--model",
    type=click.Choice(MODELS, case_sensitive=False),
    default=Method.model,
    help="The null distribution.",
)
@click.option(
    "--cutoff",
    type=Cutoff(),
    default=Method.cutoff,
    help="The rule that chooses C, the largest count that the null is fitted to, or C itself.",
)
@estimator_option
@start_option
@alpha_option
@click.option(
    "--positions",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Also write each position's local FDR, p-value and calls to this TSV.",
)
def command(counts: Path, positions: Path | None, **settings: Any) -> None:
    """Run the paper's procedures on a table of counts.

    COUNTS has the columns domain, position and count, with a row for every position, zeros
    included. Prints one row per domain: its fitted null, and how many positions each procedure
    calls.
    """
    from domain_hotspots._io.output import print_tsv, write_tsv
    from domain_hotspots._two_stage.counts_table import read_counts
    from domain_hotspots._two_stage.domains import call_domains
    from domain_hotspots._two_stage.procedures import OK, STATUSES

    Method(**settings)  # A bad setting is refused before a long table is read.
    if positions and positions.exists() and positions.samefile(counts):
        raise UserError(f"{positions}: --positions would overwrite the counts. Name another file.")
    domains, called = call_domains(read_counts(counts), **settings)
    if positions:
        write_tsv(called, positions)
    print_tsv(domains, sys.stdout)

    for status, meaning in STATUSES.items():
        if status != OK and (number := (domains["status"] == status).sum()):
            logger.info("No fit for %d of %d domains: %s.", number, len(domains), meaning)
    if number := (~domains["converged"]).sum():
        logger.warning("The fit did not converge for %d of %d domains.", number, len(domains))
