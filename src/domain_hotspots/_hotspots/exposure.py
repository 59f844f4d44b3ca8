"""How much sequencing each protein has had, which is none if it is on nobody's panel."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._hotspots.proteome import Contexts, Proteome
from domain_hotspots._mapping.inferred_panels import crowd_into_few, inferred_name
from domain_hotspots._patients.names import EXOME
from domain_hotspots._stats.arrays import Bools, Floats, Ints, codes, distinct, firsts, paired


@dataclass(frozen=True)
class Assay:
    """The patients of one cohort in whom the same proteins were sequenced."""

    cohort: str
    panel: str
    """As it was stated, or empty."""
    proteins: Bools
    is_inferred_panel: bool


@dataclass(frozen=True)
class Exposure:
    """For each assay, its proteins, and the share of their residues that it found mutated."""

    assays: list[tuple[Bools, float]]
    per_protein: Floats

    def opportunity(self, contexts: Contexts, among: Bools) -> Floats:
        """The mutations that each context would have in the proteins `among`, if all were alike."""
        parts = [density * contexts.totals(proteins & among) for proteins, density in self.assays]
        return sum(parts, np.zeros(contexts.kinds))


def find_assays(mutations: pd.DataFrame, proteome: Proteome) -> tuple[Ints, dict[int, Assay]]:
    """A number for each mutation's assay, and the assays by their numbers."""
    # By name, so that sums over assays are rounded alike however the table was read.
    given = (mutations[name].astype("category").cat for name in ("cohort", "panel"))
    cohorts, panels = (key.reorder_categories(key.categories.sort_values()) for key in given)
    span = np.int32(len(panels.cat.categories) + 1)  # The rows with no panel come last.
    kind = codes(cohorts) * span + codes(panels) % span
    number = (np.cumsum(np.bincount(kind) > 0, dtype=np.int32) - 1)[kind]
    pairs = distinct(paired(number, mutations["residue_index"]))
    bounds = np.searchsorted(pairs, np.arange(number.max(initial=-1) + 2, dtype=np.int64) << 32)
    assays: dict[int, Assay] = {}
    listed = set(proteome.panels["panel"].unique())
    named = mutations[["cohort", "panel"]].take(firsts(number)).to_numpy()
    for n, (cohort, panel) in enumerate(named):
        mutated = pairs[bounds[n] : bounds[n + 1]].astype(np.int32)
        hit = np.bincount(proteome.protein[mutated], minlength=len(proteome.proteins)) > 0
        if pd.notna(panel):
            # A mutation proves that its gene was sequenced.
            assay = Assay(cohort, panel, hit | stated_proteins(panel, proteome), False)
        elif (name := inferred_name(cohort)) in listed:
            assay = Assay(cohort, "", hit | stated_proteins(name, proteome), True)
        elif crowd_into_few(len(mutated), hit.sum(), proteome.by_protein.lengths):
            assay = Assay(cohort, "", hit, True)
        else:
            assay = Assay(cohort, "", np.ones_like(hit), False)
        assays[n] = assay
    return number, assays


def measure_exposure(
    mutations: pd.DataFrame, assays: dict[int, Assay], proteome: Proteome
) -> Exposure:
    lengths, parts = proteome.by_protein.lengths, []
    pairs = distinct(
        mutations["residue_index"].to_numpy() * len(assays) + mutations["assay"].to_numpy()
    )
    for number, mutated in zip(*np.unique_counts(pairs % max(len(assays), 1)), strict=True):
        proteins = assays[number].proteins
        parts.append((proteins, mutated / lengths[proteins].sum()))
    return Exposure(parts, sum((own * density for own, density in parts), np.zeros(len(lengths))))


def stated_proteins(panel: str, proteome: Proteome) -> Bools:
    if panel == EXOME:
        return np.ones(len(proteome.proteins), bool)
    listed = proteome.panels.loc[proteome.panels["panel"] == panel, "protein"]
    if listed.empty:
        raise UserError(f"The reference lists no genes for the panel {panel}. Set 'panels'.")
    return np.asarray(proteome.accessions.isin(listed))
