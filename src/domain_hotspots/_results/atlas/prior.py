"""Making an atlas ready to give a run its prior."""

import json
import logging
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._inputs.atlas import BuiltIn, built_in
from domain_hotspots._io.files import StrPath, write_text
from domain_hotspots._io.parquet import write_parquet
from domain_hotspots._io.tables import show_names
from domain_hotspots._results.atlas.carry import carry
from domain_hotspots._results.atlas.changes import read_changes
from domain_hotspots._results.atlas.file import Atlas, read_atlas
from domain_hotspots._results.atlas.overlap import find_overlap
from domain_hotspots._schemas.atlas import CARRIED
from domain_hotspots._stats.arrays import row_numbers

logger = logging.getLogger(__name__)

# Releases of UniProt differ in about a hundredth of their residues.
_WARN_BELOW = 0.9


class Prior(NamedTuple):
    residues: pd.DataFrame
    """The atlas's, on the run's reference. There are none if the run's patients are in it."""
    facts: dict[str, Any]


def carry_atlas(
    name: str,
    classes: list[str],
    *,
    atlas: StrPath,
    proteins: StrPath,
    gene_names: StrPath,
    mutations: StrPath,
    residues: StrPath,
    record: StrPath,
) -> None:
    """`name` is the setting: a file's path, or a built-in atlas."""
    reference = pd.read_parquet(proteins), pd.read_parquet(gene_names)
    prior = as_prior(read_atlas(atlas, name), read_changes(mutations), classes, *reference)
    write_parquet(prior.residues, residues, categories=False)
    write_text(json.dumps(prior.facts, indent=2) + "\n", record)


def as_prior(
    atlas: Atlas,
    mutations: pd.DataFrame,
    classes: list[str],
    proteins: pd.DataFrame,
    gene_names: pd.DataFrame | None = None,
) -> Prior:
    """`mutations` are the run's, as `read_changes` gives them."""
    theirs, listed = atlas.table("proteins"), atlas.coded("residues")
    carried = carry(listed, theirs, proteins, gene_names)
    _check_fit(atlas, len(listed), len(carried), classes)

    overlap = find_overlap(carry(mutations, proteins, theirs, atlas.table("gene_names")), atlas)
    patients = overlap.loc[overlap["patient"] != "", "patient"].unique().tolist()
    if len(overlap):
        logger.info("In the atlas: %s", ", ".join(patients))
        logger.warning("%s", _advice(overlap, len(patients), built_in(atlas.name)))

    # An earlier release gave an uncalled residue no lfdr, and the first gave only q-values.
    table = carried.assign(lfdr=carried["lfdr"].fillna(carried["q_value"]).fillna(1))
    gene = pd.Categorical(proteins["gene"])
    gene = gene.take(row_numbers(table["protein"], pd.Index(proteins["protein"])))
    table = table.astype({"residue": "int32", "count": "int64"}).assign(gene=gene)
    facts = {
        "name": Path(atlas.name).name,
        "patients": atlas.patients,
        "cohorts": atlas.cohorts,
        "classes": atlas.classes,
        "residues": len(listed),
        "carried": len(carried),
        "used": overlap.empty,
        "overlapping": len(patients),
    }
    return Prior(
        table[CARRIED.names].head(0 if len(overlap) else len(table)).reset_index(drop=True), facts
    )


def _check_fit(atlas: Atlas, listed: int, carried: int, classes: list[str]) -> None:
    if not carried:
        raise UserError(
            f"{atlas.name}: none of the atlas's {listed:,} mutated residues has a place in this "
            "run's proteins. Use an atlas of the same species."
        )
    if carried < _WARN_BELOW * listed:
        logger.warning(
            "Only %s of the atlas's %s mutated residues have a place in this run's proteins. "
            "Is it of the same species, and is the proteome whole?",
            *(f"{carried:,}", f"{listed:,}"),
        )
    if set(classes) != set(atlas.classes):
        logger.warning(
            "The atlas counted %s mutations, and this run counts %s ones, so it may help little.",
            *(" and ".join(each) for each in (atlas.classes, classes)),
        )


def _advice(overlap: pd.DataFrame, patients: int, atlas: BuiltIn | None) -> str:
    theirs = sorted(set(overlap["found_in"]))
    who = f"At least {patients:,} of the run's patients" if patients else "Patients of the run"
    cure = "make the atlas again from a run without them"
    if atlas and atlas.name == "tcga":
        cure = f"use the atlas tcga:without={','.join(sorted({*theirs, *atlas.without}))}"
    return (
        f"{who} (in {show_names(sorted(set(overlap['cohort'])), 3)}) are in the atlas too (in "
        f"{show_names(theirs, 5)}), as their mutations show. They would confirm themselves, so the "
        f"atlas was not used as a prior. To leave them out, {cure}. Or take them out of the run: "
        "logs/carry_atlas.log names them."
    )
