"""The options that `call` and `simulate` share."""

from typing import Any

import click

from domain_hotspots._two_stage.method import ESTIMATORS, STARTS, Method


class Cutoff(click.ParamType[str | int]):
    """A rule's name or a number. `Method` says what is wrong with any other."""

    name = "cutoff"

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return "[c1|c2|INT]"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> str | int:
        text = str(value).lower()
        return int(text) if text.isdecimal() else text


estimator_option = click.option(
    "--estimator",
    type=click.Choice(ESTIMATORS, case_sensitive=False),
    default=Method.estimator,
    help="The iteration that gives the paper's numbers, or the exact maximum likelihood.",
)
start_option = click.option(
    "--start",
    type=click.Choice(STARTS, case_sensitive=False),
    default=Method.start,
    help="Where the published estimator starts.",
)
alpha_option = click.option(
    "--alpha",
    type=float,
    default=Method.alpha,
    help="The level of the local FDR, and of Storey's procedure.",
)
