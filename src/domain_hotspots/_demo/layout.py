"""Where the demo's files go. The Snakefile imports this, so it stays light."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from domain_hotspots._inputs.sheet import Source


@dataclass(frozen=True)
class DemoLayout:
    definition: dict[str, Any]
    folder: Path

    @property
    def reference(self) -> dict[str, Any]:
        names = {
            "proteome": "proteome.fasta",
            "genes": "genes.tsv",
            "profiles": "profiles.hmm",
            "clans": "clans.tsv",
        }
        files = {key: str(self.folder / name) for key, name in names.items()}
        return files | {"coding": (str(self.folder / "coding.fasta"),)}

    @property
    def mafs(self) -> dict[str, str]:
        return {name: str(self.folder / f"{name}.maf") for name in self.definition["cohorts"]}

    @property
    def sources(self) -> list[Source]:
        return [Source(cohort, maf, (maf,)) for cohort, maf in self.mafs.items()]
