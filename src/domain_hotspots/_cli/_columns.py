"""The options of commands that read a mutation file."""

import click

from domain_hotspots._mutations.dialects import MAPPABLE


def _parse(ctx: click.Context, param: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    columns = {}
    for pair in pairs:
        field, _, name = map(str.strip, pair.partition("="))
        if field not in MAPPABLE or not name:
            raise click.BadParameter(
                f"{pair!r} is not FIELD=NAME, with FIELD one of {', '.join(MAPPABLE)}."
            )
        columns[field] = name
    return columns


column_option = click.option(
    "--column",
    "columns",
    metavar="FIELD=NAME",
    multiple=True,
    callback=_parse,
    help="The file's column NAME holds FIELD (gene, change, sample, ...). May be repeated.",
)
