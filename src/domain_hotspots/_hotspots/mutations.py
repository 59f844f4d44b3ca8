"""From mapped rows to the caller's two sets of mutations: the counted, and the silent control."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa

from domain_hotspots._errors import UserError
from domain_hotspots._fates import USABLE_FATES
from domain_hotspots._hotspots.background import Background, fit_background
from domain_hotspots._hotspots.exposure import Assay, Exposure, find_assays, measure_exposure
from domain_hotspots._hotspots.mutability import Evidence, Mutability
from domain_hotspots._hotspots.null import Null
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.parquet import read_frame
from domain_hotspots._stats.arrays import (
    Bools,
    Ints,
    cells_in,
    codes,
    find,
    is_one_of,
    paired,
    repeats,
    stable_order,
    tally,
)

CLASSES = ("missense", "silent", "nonsense", "inframe", "frameshift")
UNNAMED_COHORT = "cohort"
_REQUIRED = ["patient", "protein", "residue", "class"]
_EVENT = ["cohort", "patient", "protein"]
_TEXT = [
    "cohort",
    "patient",
    "sample",
    "panel",
    "protein",
    "symbol",
    "class",
    "alt_aa",
    "center",
    "route",
]
# Most files lack some of these. Such a column is then left out, and so is the flag that needs it.
_FOR_FLAGS = ["tumour_vaf", "population_af", "normal_depth", "normal_alt_reads"]
# For mutability, a residue's mutations weigh at most this many times its cap. On MC3, half or
# twice as many changes at most two calls.
_TIMES_CAP = 3


@dataclass(frozen=True)
class MutationSet:
    """The mutations of some classes, one for each patient and residue."""

    classes: Sequence[str]
    rows: pd.DataFrame
    mutated: Ints
    """The distinct residues, in order."""
    which: Ints
    """For each row, the place of its residue in `mutated`."""
    counts: Ints
    protein: Ints
    """That of each of `mutated`."""
    caps: Ints
    """For each of `mutated`, its protein's median count plus one."""
    exposure: Exposure

    @classmethod
    def of(
        cls,
        classes: Sequence[str],
        mutations: pd.DataFrame,
        assays: dict[int, Assay],
        proteome: Proteome,
    ) -> "MutationSet":
        own = np.flatnonzero(is_one_of(mutations["class"], classes))
        keys = mutations["residue_index"].to_numpy()[own], codes(mutations["patient"])[own]
        own = own[~repeats(*keys)]
        # As a rule they lie together, and a slice is no second copy of millions of rows.
        is_run = len(own) and own[-1] - own[0] == len(own) - 1
        rows = mutations.iloc[own[0] : own[-1] + 1] if is_run else mutations.take(own)
        mutated, which, counts = tally(rows["residue_index"].to_numpy())
        protein = proteome.protein[mutated].astype(np.int64)
        caps = _caps(protein, counts, proteome.by_protein.lengths)
        rows.index = pd.RangeIndex(len(rows))
        exposure = measure_exposure(rows, assays, proteome)
        return cls(classes, rows, mutated, which, counts, protein, caps, exposure)

    @property
    def evidence(self) -> Evidence:
        new = self.rows["alt_aa"].cat
        ascii_codes = np.array([*(ord(aa) % 128 * (len(aa) == 1) for aa in new.categories), 0])
        return Evidence(
            self.classes,
            self.rows["residue_index"].to_numpy(),
            ascii_codes[new.codes],
            np.minimum(_TIMES_CAP * self.caps / self.counts, 1)[self.which],
            self.exposure,
        )

    def background(self, mutability: Mutability, null: Null) -> Background:
        """The proteins' rates, under this null's spread."""
        observed = self.mutated, self.protein, self.counts, self.caps, self.exposure.per_protein
        return fit_background(*observed, mutability, (null.theta, null.phi))

    def rows_at(self, places: Ints) -> tuple[Ints, Ints]:
        """Each pair of an index into these places in `mutated`, and a row that lies there."""
        return cells_in(*self._by_residue, places)

    def shared_patients(self, first: Ints, second: Ints) -> Ints:
        """For each pair of places in `mutated`, the patients who have both mutated."""
        pair, rows = self.rows_at(second)
        has_both = find(self._carried, paired(first[pair], codes(self.rows["patient"])[rows])) >= 0
        return np.bincount(pair[has_both], minlength=len(first))

    @cached_property
    def _carried(self) -> Ints:
        return np.sort(paired(self.which, codes(self.rows["patient"])))

    @cached_property
    def _by_residue(self) -> tuple[Ints, Ints]:
        """Where each residue's rows begin, and the rows in that order."""
        return np.append(0, self.counts.cumsum()), stable_order(self.which)


def _caps(protein: Ints, counts: Ints, lengths: Ints) -> Ints:
    caps = np.ones(len(protein), np.int64)
    for busy in np.flatnonzero(2 * np.bincount(protein, minlength=len(lengths)) > lengths):
        own = slice(*np.searchsorted(protein, [busy, busy + 1]))
        caps[own] += np.sort(counts[own])[-1 - lengths[busy] // 2]
    return caps


def read_mutations(path: StrPath) -> pd.DataFrame:
    """Only what the caller uses of a run's mutations.parquet."""
    text = [*_TEXT, "fate", "reference_change", "overruled_label"]
    numbers = ["residue", "residue_end", "protein_position", *_FOR_FLAGS]
    try:
        rows = read_frame(path, text, numbers, pa.float32())
    except (OSError, pa.ArrowInvalid) as error:
        raise UserError(
            f"{path}: is no Parquet file of mutations ({error}). Name a run's mutations.parquet."
        ) from None
    return rows.drop(columns=[name for name in rows.filter(_FOR_FLAGS) if not rows[name].count()])


def is_usable(rows: pd.DataFrame, classes: Sequence[str]) -> Bools:
    usable = rows["residue"].notna().to_numpy() & is_one_of(rows["class"], classes)
    return usable & is_one_of(rows["fate"], [*USABLE_FATES, None]) if "fate" in rows else usable


def usable_mutations(
    rows: pd.DataFrame, classes: Sequence[str], proteome: Proteome
) -> tuple[pd.DataFrame, dict[int, Assay]]:
    """The mapped rows of these classes and the silent ones, once per cohort, and their assays."""
    if missing := [name for name in _REQUIRED if name not in rows]:
        raise UserError(f"The mutations lack the column {missing[0]}. Give {', '.join(_REQUIRED)}.")
    if unknown := [name for name in classes if name not in CLASSES]:
        raise UserError(f"{unknown[0]!r} is no class. Choose from: {', '.join(CLASSES)}.")
    if strange := set(rows["class"].dropna().unique()) - {*CLASSES, "other"}:
        raise UserError(
            f"The mutations have the class {min(strange)!r}. Use {', '.join(CLASSES)} or other."
        )
    usable = is_usable(rows, [*classes, "silent"])
    # Callers split CC>TT into two rows. If one changes the residue, it comes first and is kept.
    is_silent = is_one_of(rows["class"], ["silent"])
    if "overruled_label" in rows and "silent" not in classes:
        # These lie at splice sites, or were thought to do harm, and so are no neutral control.
        usable &= ~is_silent | rows["overruled_label"].isna().to_numpy()
    order = np.append(np.flatnonzero(usable & ~is_silent), np.flatnonzero(usable & is_silent))
    changes = len(order) if "silent" in classes else int(np.count_nonzero(usable & ~is_silent))
    order = order[_is_own_event(_typed(rows, order, proteome, whole=False), changes)]
    rows = _typed(rows, order, proteome)
    rows["assay"], assays = find_assays(rows, proteome)
    return rows, assays


def _is_own_event(rows: pd.DataFrame, changes: int) -> Bools:
    """Which rows repeat no earlier one of their tumour. Those after `changes` are silent."""
    cohort, patient = (codes(rows[name]).astype(np.int32) for name in ("cohort", "patient"))
    tumour = cohort * len(rows["patient"].cat.categories) + patient
    key = paired(tumour, rows["residue_index"])
    ordered = np.sort(key)
    close = np.flatnonzero(np.diff(ordered) <= 1)
    doubtful = np.flatnonzero(pd.Index(key, copy=False).isin(ordered[np.append(close, close + 1)]))
    few, is_silent = pd.Index(key[doubtful]), doubtful >= changes
    # The two bases may also lie in neighbouring codons.
    is_beside = (few - 1).isin(few[~is_silent]) | (few + 1).isin(few[~is_silent])
    kept = np.ones(len(rows), bool)
    kept[doubtful] = ~(few.duplicated() | (is_silent & is_beside))
    return kept


def usable_indels(rows: pd.DataFrame, proteome: Proteome) -> pd.DataFrame:
    """The mapped in-frame indels, each with its `change`, and its `first` and `last` residue."""
    order = np.flatnonzero(is_usable(rows, ["inframe"]))
    indels = _typed(rows, order, proteome)
    # An older run's rows have neither of these.
    given = rows.filter(["residue_end", "reference_change"]).take(order).reset_index(drop=True)
    given = given.reindex(columns=["residue_end", "reference_change"])
    ends = np.fmax(given["residue_end"].astype(float), indels["residue"])
    first, last = indels["residue_index"], proteome.residue_index(indels.assign(residue=ends))
    ref_aa = proteome.name_residues(first.to_numpy())["ref_aa"]
    span = ref_aa + indels["residue"].astype("str")
    span = span.mask(last > first, span + "_" + ends.astype(int).astype("str"))
    change = given["reference_change"].astype("str").fillna(span + "_inframe")
    return indels.assign(first=first, last=last, change=change)


def _typed(rows: pd.DataFrame, order: Ints, proteome: Proteome, whole: bool = True) -> pd.DataFrame:
    """These rows, numbered from 0, with `residue_index`. `whole` gives all that the caller uses."""
    text = _TEXT if whole else _EVENT
    numbers = ["protein_position", *rows.columns.intersection(_FOR_FLAGS)] if whole else []
    names = ["residue", *text, *numbers]
    rows = rows.filter(names).take(order).reset_index(drop=True).reindex(columns=names)
    if rows["patient"].isna().any():
        raise UserError("Some mutations name no patient. Give one on every row.")
    residue = rows["residue"]
    if not pd.api.types.is_numeric_dtype(residue) or (np.floor(residue) != residue).any():
        raise UserError("A residue of the mutations is not a whole number. Write G12 as 12.")
    if rows["cohort"].isna().any():
        rows["cohort"] = rows["cohort"].astype("str").fillna(UNNAMED_COHORT)
    for name in text:
        if not isinstance(rows[name].dtype, pd.CategoricalDtype):
            rows[name] = rows[name].dropna().astype("str").astype("category")
    rows = rows.astype(dict.fromkeys(numbers, np.float32) | {"residue": np.int32})
    rows["residue_index"] = proteome.residue_index(rows)
    return rows
