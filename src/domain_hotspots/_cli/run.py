"""`domain-hotspots run`: the workflow, from any folder."""

import json
from pathlib import Path

import click

from domain_hotspots._errors import UserError

_TARGETS = {"all", "download", "paper", "simulation", "validation"}


def workflow_folder() -> Path:
    """A wheel carries the workflow inside the package; a checkout has it at its root."""
    package = Path(__file__).resolve().parents[1]
    bundled = package / "_bundled"
    return (bundled if bundled.is_dir() else package.parents[1]) / "workflow"


@click.command(context_settings={"ignore_unknown_options": True, "help_option_names": ["--help"]})
@click.argument("words", nargs=-1, type=click.UNPROCESSED, metavar="[SOURCE]...")
@click.option(
    "--configfile",
    "configfiles",
    multiple=True,
    metavar="FILE",
    help="Settings in YAML, or the preset tcga-paper or tcga-all. Later ones override earlier.",
)
@click.option("--results", type=click.Path(file_okay=False), help="The output folder.")
@click.option("--cores", metavar="N", help="Cores to use.  [default: all, or the profile's]")
def command(
    words: tuple[str, ...], configfiles: tuple[str, ...], results: str | None, cores: str | None
) -> None:
    """Run the workflow. With no SOURCE and no config it runs the synthetic demo.

    Each SOURCE is a cohort: a file, folder, glob or URL, gdc:PROJECT, cbioportal:STUDY or mc3.
    The targets download, validation, simulation and paper may be named too. Other flags pass to
    Snakemake, and --profile also takes workstation, slurm or cluster-generic.
    """
    from snakemake.cli import get_argument_parser, main

    # Only Snakemake knows which words are the values of its flags.
    given, _ = get_argument_parser().parse_known_intermixed_args(list(words))
    sources = [word for word in given.targets or [] if word not in _TARGETS]
    arguments = list(words)
    for source in sources:
        arguments.remove(source)

    settings = {"cohorts": sources, "results": results}
    config = [
        f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in settings.items() if value
    ]
    options = ["--snakefile", str(workflow_folder() / "Snakefile"), "--rerun-incomplete"]
    if configfiles:
        options += ["--configfile", *map(_config_file, configfiles)]
    if config:
        options += ["--config", *(given.config or []), *config]
    if cores or not (given.cores or given.jobs or given.profile):
        options += ["--cores", cores or "all"]
    main([*_with_bundled_profiles(arguments), *options])


def _config_file(name: str) -> str:
    for path in (Path(name), workflow_folder().parent / "config" / f"{name}.yaml"):
        if path.is_file():
            return str(path)
    raise UserError(f"{name}: no such config file. Check the path.")


def _with_bundled_profiles(arguments: list[str]) -> list[str]:
    """Replace the name after --profile by our profile's folder, unless the user has that one."""
    profiles = {path.name: str(path) for path in (workflow_folder() / "profiles").glob("*")}
    return [
        profiles.get(word, word) if before == "--profile" and not Path(word).is_dir() else word
        for before, word in zip(["", *arguments], arguments, strict=False)
    ]
