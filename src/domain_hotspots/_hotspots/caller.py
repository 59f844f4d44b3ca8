"""The whole method, from mapped mutations to the catalogues."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._hotspots.background import Background, fit_background
from domain_hotspots._hotspots.columns import call_columns
from domain_hotspots._hotspots.exposure import Assay
from domain_hotspots._hotspots.flags import checkable_flags, flag_residues
from domain_hotspots._hotspots.mutability import MODELS, fit_mutability
from domain_hotspots._hotspots.mutations import MutationSet, read_mutations, usable_mutations
from domain_hotspots._hotspots.null import FALLBACK, FEWEST_TO_FIT, Null, fit_null
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.residues import (
    ALL_RELATIVES,
    Relatives,
    fewest_callable,
    hotspot_log_odds,
    q_values,
)
from domain_hotspots._hotspots.tables import Calls, describe_tumours
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.tables import show_names
from domain_hotspots._job import INFERRED

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Hotspots:
    """What `call_hotspots` found. Each table is the workflow's file of the same name."""

    protein_hotspots: pd.DataFrame
    """The called residues, best first."""
    hotspots: pd.DataFrame
    """The called domain columns, best first."""
    hotspot_residues: pd.DataFrame
    """The mutated residues of those columns, each with its `support`."""
    hotspot_patients: pd.DataFrame
    """The patients behind the calls."""
    silent_protein_hotspots: pd.DataFrame
    silent_hotspots: pd.DataFrame
    cohort_protein_hotspots: pd.DataFrame
    cohort_hotspots: pd.DataFrame
    positions: pd.DataFrame
    """Every column of every domain."""
    tumours: pd.DataFrame
    fits: pd.DataFrame
    """The background and the null of the run, of its silent control, and of each cohort."""


def call_hotspots(
    mutations: pd.DataFrame | StrPath,
    reference: StrPath | Proteome,
    *,
    fdr: float = 0.05,
    classes: Sequence[str] = ("missense",),
) -> Hotspots:
    """Find the residues and the domain columns that are mutated more often than chance allows.

    Args:
        mutations: A run's `mutations.parquet`, or a table like it. It needs the columns `patient`,
            `protein`, `residue` and `class`. The others of that file are used if they are there.
        reference: The `reference` folder of a run on the same proteome.
        fdr: The false discovery rate.
        classes: The classes of mutation that are counted. Silent ones are the control.

    Raises:
        UserError: If a column is missing, or a residue is not in the reference.

    What it infers, and any fit that may not be trusted, goes to the logger `domain_hotspots`.
    """
    if not 0 < fdr < 1:
        raise UserError(f"fdr is {fdr}. Give a share between 0 and 1, such as 0.05.")
    classes = [classes] if isinstance(classes, str) else list(classes)
    proteome = reference if isinstance(reference, Proteome) else Proteome.read(reference)
    rows = mutations if isinstance(mutations, pd.DataFrame) else read_mutations(mutations)

    # Count each patient once at a residue, and learn which proteins were sequenced in whom.
    rows, assays = usable_mutations(rows, classes, proteome)
    counted_set, silent_set = mutation_sets(rows, classes, assays, proteome)

    # Fit each residue's expected count, and the spread around it.
    counted, silent = fit(counted_set, silent_set, proteome), fit(silent_set, counted_set, proteome)

    # Flag likely artefacts first, so that they lend no evidence. Then call residues and columns.
    flags = flag(counted, silent)
    calls = call(counted, flags, fdr, every_column=True)
    control = call(silent, flag(silent, silent), fdr, every_column=True)

    # Call again within each cohort, against its own background.
    cohorts = rows.groupby("cohort", observed=True).indices
    within = dict.fromkeys(map(str, cohorts), calls)
    for name, own in cohorts.items() if len(cohorts) > 1 else ():
        sets = mutation_sets(rows.take(np.asarray(own)), classes, assays, proteome)
        within[str(name)] = call(fit(*sets, proteome), flags, fdr)
    _report(calls, control, within, assays)
    return _tables(calls, control, within, describe_tumours(rows, classes, assays, proteome), fdr)


class Fit(NamedTuple):
    mutations: MutationSet
    background: Background
    null: Null
    residues: pd.DataFrame
    """The `count` and `expected` of each mutated residue, by its `residue_index`."""


def mutation_sets(
    rows: pd.DataFrame, classes: Sequence[str], assays: dict[int, Assay], proteome: Proteome
) -> tuple[MutationSet, MutationSet]:
    """The counted mutations, and the silent ones."""
    return (
        MutationSet.of(classes, rows, assays, proteome),
        MutationSet.of(["silent"], rows, assays, proteome),
    )


def fit(own: MutationSet, other: MutationSet, proteome: Proteome) -> Fit:
    """The background and the null of the set `own`. The `other` helps to fit base changes."""
    helps = len(other.rows) and not set(own.classes) & set(other.classes)
    mutability = fit_mutability(own.evidence, [other.evidence] if helps else [], proteome)
    background = fit_background(own.mutated, own.counts, own.exposure.per_protein, mutability)
    null = fit_null(background, own.mutated, own.counts)
    residues = {"count": own.counts, "expected": null.s * background.expected(own.mutated)}
    return Fit(own, background, null, pd.DataFrame(residues, own.mutated))


def flag(fitted: Fit, silent: Fit) -> pd.Series:
    log_p = silent.null.log_p(silent.mutations.counts, silent.residues["expected"].to_numpy())
    proteome = fitted.background.proteome
    return flag_residues(fitted.mutations, silent.mutations, log_p, proteome)


def call(
    fitted: Fit,
    flags: pd.Series,
    fdr: float,
    *,
    relatives: Relatives = ALL_RELATIVES,
    every_column: bool = False,
) -> Calls:
    mutations, background, null, residues = fitted
    residues = residues.assign(flags=flags.reindex(residues.index, fill_value=""))
    log_odds, converged = hotspot_log_odds(residues, background, null, relatives)
    q_value = q_values(log_odds, mutations.counts, (residues["flags"] == "").to_numpy())
    residues = residues.assign(log_odds=log_odds, q_value=q_value, called=q_value <= fdr)
    columns = call_columns(residues, background, null, fdr, everywhere=every_column)
    if not converged:
        null = replace(null, fault=null.fault or "the shares of hotspots did not converge")
    return Calls(mutations, background, null, residues, columns)


def _report(
    calls: Calls, control: Calls, within: dict[str, Calls], assays: dict[int, Assay]
) -> None:
    panels = [assay for assay in assays.values() if assay.is_inferred_panel]
    if panels:
        logger.log(
            INFERRED,
            "The mutations of %s crowd into few genes, which were taken to be a gene panel. "
            "Set 'panels' to state it.",
            show_names([f"{assay.cohort} ({assay.proteins.sum():,} genes)" for assay in panels], 3),
        )
    small = f"fewer than {FEWEST_TO_FIT} mutated residues"
    fallback = f"a cautious null was assumed (theta {FALLBACK.theta:g}, phi {FALLBACK.phi:g})"
    if calls.null is FALLBACK:
        logger.warning("The run has %s, which is too few to fit, so %s.", small, fallback)
    elif calls.null.fault:
        logger.warning("The null may not suit these mutations: %s.", calls.null.fault)
    if control.null.fault and control.null is not FALLBACK:
        logger.warning("The null may not suit the silent control: %s.", control.null.fault)
    others = {name: own.null for name, own in within.items() if own is not calls}
    if few := [name for name, null in others.items() if null is FALLBACK]:
        logger.warning("Within %s, with %s, %s.", show_names(few, 3), small, fallback)
    if poor := [name for name, null in others.items() if null.fault and name not in few]:
        logger.warning("The null may not suit %s: see fits.tsv.", show_names(poor, 3))


def _tables(
    calls: Calls, control: Calls, within: dict[str, Calls], tumours: pd.DataFrame, fdr: float
) -> Hotspots:
    def by_cohort(tables: list[pd.DataFrame], like: pd.DataFrame) -> pd.DataFrame:
        named = [own.assign(cohort=name) for name, own in zip(within, tables, strict=True)]
        joined = pd.concat([own for own in named if len(own)] or [like[:0].assign(cohort="")])
        return joined[["cohort", *like]].sort_values("cohort", kind="stable", ignore_index=True)

    residues, columns = calls.protein_hotspots(), calls.hotspots()
    places = calls.background.proteome.name_columns(calls.columns.index.to_numpy())
    silent = control.positions().drop(columns="column_support").add_prefix("silent_")
    fits = [("counted", "", calls), ("silent", "", control)]
    fits += [("counted", name, within[name]) for name in sorted(within)]
    return Hotspots(
        protein_hotspots=residues,
        hotspots=columns,
        hotspot_residues=calls.hotspot_residues(),
        hotspot_patients=calls.hotspot_patients(),
        silent_protein_hotspots=control.protein_hotspots(),
        silent_hotspots=control.hotspots(),
        cohort_protein_hotspots=by_cohort(
            [c.protein_hotspots() for c in within.values()], residues
        ),
        cohort_hotspots=by_cohort([c.hotspots() for c in within.values()], columns),
        positions=pd.concat([places[["domain", "position"]], calls.positions(), silent], axis=1),
        tumours=tumours,
        fits=pd.DataFrame([_describe_fit(*each, fdr) for each in fits]).assign(
            flags_checked=";".join(checkable_flags(calls.mutations, control.mutations))
        ),
    )


def _describe_fit(name: str, cohort: str, calls: Calls, fdr: float) -> dict[str, object]:
    mutability, null = calls.background.mutability, calls.null
    sequenced = calls.background.rate > 0
    return {
        "mutation_set": name,
        "cohort": cohort,
        "mutations": len(calls.mutations.rows),
        "proteins": sequenced.sum(),
        "proteins_with_bases": (sequenced & mutability.proteome.heptamers.known).sum(),
        "mutability": mutability.model,
        **{f"bits_{model.replace(' ', '_')}": mutability.gains.get(model) for model in MODELS},
        "s": null.s,
        "theta": null.theta,
        "phi": null.phi,
        "patients_needed": fewest_callable(calls.background, null, fdr) or None,
        "fault": null.fault,
    }
