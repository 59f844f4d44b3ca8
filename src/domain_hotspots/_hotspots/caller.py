"""The whole method, from mapped mutations to the catalogues."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import call
from typing import Any

import numpy as np
import pandas as pd

from domain_hotspots._cores import begin_on
from domain_hotspots._errors import UserError
from domain_hotspots._hotspots.catalogues import (
    Hotspots,
    Summary,
    gather_tables,
    position_tests,
    with_cohorts,
)
from domain_hotspots._hotspots.distortions import (
    warn_of_absorbed,
    warn_of_dominant_patient,
    warn_of_fits,
    warn_of_germline,
    warn_of_idle_fdr,
)
from domain_hotspots._hotspots.indels import call_indels
from domain_hotspots._hotspots.mutations import read_mutations
from domain_hotspots._hotspots.observed import Observed
from domain_hotspots._hotspots.proteome import Proteome
from domain_hotspots._hotspots.residues import Borrowing
from domain_hotspots._hotspots.steps import FEWEST_FOR_OWN_FIT, Fitted, fit_cohort
from domain_hotspots._hotspots.tables import Calls
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.memory import release_memory
from domain_hotspots._io.tables import show_names
from domain_hotspots._job import INFERRED

logger = logging.getLogger(__name__)

USUAL_FDR = 0.05


def call_hotspots(
    mutations: pd.DataFrame | StrPath,
    reference: StrPath | Proteome,
    *,
    fdr: float = USUAL_FDR,
    classes: Sequence[str] = ("missense",),
    atlas: pd.DataFrame | None = None,
) -> Hotspots:
    """Find the residues and the domain columns that are mutated more often than chance allows.

    Args:
        mutations: A run's `mutations.parquet`, or a table like it. It needs the columns `patient`,
            `protein`, `residue` and `class`. The others of that file are used if they are there.
        reference: The `reference` folder of a run on the same proteome.
        fdr: The false discovery rate.
        classes: The classes of mutation that are counted. Silent ones are the control.
        atlas: An atlas's residues on this reference, with `protein`, `residue`, `count`, `lfdr`,
            `flags` and `called`.

    Raises:
        UserError: If a column is missing, or a residue is not in the reference.

    What it infers, and any fit that may not be trusted, goes to the logger `domain_hotspots`.
    """
    if not 0 < fdr < 1:
        raise UserError(f"fdr is {fdr}. Give a share between 0 and 1, such as 0.05.")
    classes = [classes] if isinstance(classes, str) else list(classes)
    proteome = reference if isinstance(reference, Proteome) else Proteome.read(reference)
    rows = mutations if isinstance(mutations, pd.DataFrame) else read_mutations(mutations)
    observed = Observed.of(rows, classes, proteome)
    found, parts = call_observed(observed, Borrowing.of(proteome, atlas), fdr)
    tests = pd.concat(parts, ignore_index=True)
    places = proteome.name_columns(np.arange(len(tests)))[["domain", "position"]]
    return replace(found, positions=places.join(tests))


def call_observed(
    observed: Observed, borrowing: Borrowing, fdr: float, cores: int = 1
) -> tuple[Hotspots, Iterator[pd.DataFrame]]:
    """As `call_hotspots`, with `positions` apart and in parts. Further `cores` take the cohorts."""
    proteome = observed.proteome
    names = observed.cohorts if len(observed.cohorts) > 1 else []

    with begin_on(cores, partial(fit_cohort, observed), names, proteome) as cohorts_fitted:
        # Fit each residue's expected count, and the spread around it.
        run = Fitted.of(observed)
        # Flag likely artefacts first, so that they speak for no other residue. Then rank and call.
        calls = run.call(borrowing, fdr)
        models = dict(zip(names, cohorts_fitted(), strict=True))

    release_memory()

    def call_cohort(name: str) -> Summary:
        cohort = run.within(observed.within(name), models[name])
        return Summary.of(cohort.call_within(calls, borrowing, fdr), fdr)

    tasks: list[Callable[[], Any]] = [partial(call_indels, calls, fdr)]
    tasks += [partial(call_cohort, name) for name in names]
    with begin_on(cores, call, tasks) as finish:
        control = run.call_silent(borrowing, fdr)
        found = gather_tables(calls, control, fdr)
        indels, *summaries = finish()
    found = replace(found, **indels._asdict())
    cohorts = dict(sorted(zip(names, summaries, strict=True)))
    cohorts = cohorts or dict.fromkeys(observed.cohorts, Summary.of(calls, fdr))
    _report(calls, control, cohorts, fdr)
    return with_cohorts(found, cohorts), position_tests(calls, control)


def _report(calls: Calls, control: Calls, cohorts: dict[str, Summary], fdr: float) -> None:
    panels = [assay for assay in calls.observed.assays.values() if assay.is_inferred_panel]
    if panels:
        logger.log(
            INFERRED,
            "The mutations of %s crowd into few genes, which were taken to be a gene panel. "
            "Set 'panels' to state it.",
            show_names([f"{assay.cohort} ({assay.proteins.sum():,} genes)" for assay in panels], 3),
        )
    sizes = calls.observed.coverage.cohort_sizes
    nulls = {name: own.null for name, own in cohorts.items() if len(cohorts) > 1}
    if few := [name for name in nulls if sizes[name] < FEWEST_FOR_OWN_FIT]:
        logger.log(
            INFERRED,
            "With fewer than %d patients, %s took the whole run's background to be called alone.",
            *(FEWEST_FOR_OWN_FIT, show_names(few, 3)),
        )
    warn_of_fits(calls.null, control.null, nulls)
    warn_of_absorbed(calls)
    warn_of_dominant_patient(calls)
    warn_of_germline({name: own.protein_hotspots for name, own in cohorts.items()})
    warn_of_idle_fdr(calls, fdr, USUAL_FDR)
