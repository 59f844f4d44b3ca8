"""The reference files that a run uses."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from domain_hotspots._demo.layout import DemoLayout
from domain_hotspots._errors import UserError


@dataclass(frozen=True)
class Reference:
    proteome: str
    genes: str
    alignments: str | None = None
    profiles: str | None = None
    clans: str | None = None
    transcripts: tuple[str, ...] = ()
    genome: str | None = None
    annotation: str | None = None
    cdd: str | None = None


def resolve_reference(config: dict[str, Any], demo: DemoLayout) -> Reference:
    """Turn the config's `reference` into paths, and check that the user's files exist."""
    setting = config["reference"]
    if setting == "demo":
        return Reference(**demo.reference)
    if setting == "human":
        raise UserError(
            "config: set 'reference' to a mapping with proteome, genes, and alignments or profiles."
        )
    if "alignments" not in setting and "profiles" not in setting:
        raise UserError(
            "config: 'reference' has no domains. Add 'alignments', or 'profiles' with 'clans'."
        )
    files = dict(setting)
    transcripts = files.pop("transcripts", [])
    if isinstance(transcripts, str):
        transcripts = [transcripts]
    return Reference(
        transcripts=tuple(_existing("transcripts", path) for path in transcripts),
        **{key: _existing(key, path) for key, path in files.items()},
    )


def _existing(key: str, name: str) -> str:
    path = Path(name).expanduser()
    if not path.is_file():
        raise UserError(
            f"config: 'reference.{key}' names {name}, which is not a file. "
            f"Paths count from the working directory, {Path.cwd()}."
        )
    return str(path)
