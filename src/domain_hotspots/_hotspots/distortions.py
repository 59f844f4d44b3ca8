"""What would distort a run's calls, said in warnings that reach its summary."""

import logging

import numpy as np
import pandas as pd

from domain_hotspots._hotspots.flags import NOISY, ONE_CHANGE
from domain_hotspots._hotspots.null import FALLBACK, FEWEST_TO_FIT, Null
from domain_hotspots._hotspots.residues import FEWEST_PATIENTS, LARGEST_LFDR
from domain_hotspots._hotspots.tables import Calls
from domain_hotspots._io.tables import show_names

logger = logging.getLogger(__name__)

# A patient dominates with over half of all mutations, and this many times the median patient's.
_DOMINANT = 10
# No cancer of MC3 has so many genes with one and the same change in this share of its patients.
_GERMLINE_GENES, _GERMLINE_SHARE = 10, 0.05
_GERMLINE_FLAGS = f"{NOISY}|in_normal|in_population"
# The chance that the cautious null gives a plain count anywhere in the run.
_PLAIN = 0.001


def warn_of_fits(run: Null, control: Null, cohorts: dict[str, Null]) -> None:
    small = f"fewer than {FEWEST_TO_FIT} mutated residues"
    fallback = f"a cautious null was assumed (theta {FALLBACK.theta:g}, phi {FALLBACK.phi:g})"
    if run == FALLBACK:
        logger.warning("The run has %s, which is too few to fit, so %s.", small, fallback)
    elif run.fault:
        logger.warning("The null may not suit these mutations: %s.", run.fault)
    if control.fault and control != FALLBACK:
        logger.warning("The null may not suit the silent control: %s.", control.fault)
    if few := [name for name, null in cohorts.items() if null == FALLBACK]:
        logger.warning("Within %s, with %s, %s.", show_names(few, 3), small, fallback)
    if poor := [name for name, null in cohorts.items() if null.fault and name not in few]:
        logger.warning("The null may not suit %s: see fits.tsv.", show_names(poor, 3))


def warn_of_absorbed(calls: Calls) -> None:
    """With few genes, their hotspots are all that the spread can be learnt from."""
    mutations, null = calls.mutations, calls.null
    if null.phi <= FALLBACK.phi and null.theta <= FALLBACK.theta:
        return
    background = mutations.background(calls.background.mutability, FALLBACK)
    is_missed = ~calls.is_called & (mutations.counts >= FEWEST_PATIENTS)
    is_missed &= calls.of_residues["flags"] == 0
    missed = pd.Series(mutations.counts[is_missed], mutations.mutated[is_missed])
    tests = background.proteome.by_protein.lengths[background.rate > 0].sum()
    log_p = FALLBACK.log_p(missed.to_numpy(), background.expected(missed.index.to_numpy()))
    plain = missed[log_p < np.log(_PLAIN / max(tests, 1))]
    if len(plain):
        names = [
            f"{calls.name(index)} ({count} patients)" for index, count in plain.nlargest(3).items()
        ]
        logger.warning(
            "The null is so wide (theta %.2g, phi %.2g) that it absorbed %s of what would usually "
            "be hotspots, such as %s. They are not called. More genes or more patients would tell "
            "hotspots from spread.",
            *(null.theta, null.phi, f"{len(plain):,}", ", ".join(names)),
        )


def warn_of_dominant_patient(calls: Calls) -> None:
    sizes = calls.mutations.rows["patient"].value_counts()
    sizes = sizes[sizes > 0]
    if len(sizes) > 1 and sizes.iloc[0] > max(sizes.sum() / 2, _DOMINANT * sizes[1:].median()):
        logger.warning(
            "The patient %s supplies %.0f%% of the counted mutations (%s), so the background is "
            "mostly that one tumour's. If it mixes samples or was not filtered, leave it out.",
            *(sizes.index[0], 100 * sizes.iloc[0] / sizes.sum(), f"{sizes.iloc[0]:,}"),
        )


def warn_of_germline(catalogues: dict[str, pd.DataFrame | None]) -> None:
    """`catalogues` are the cohorts' called residues, if they have any."""
    leaked = {name: like_germline(own) for name, own in catalogues.items() if own is not None}
    if names := [
        f"{name} ({own.sum()} of {len(own)})" for name, own in leaked.items() if own.any()
    ]:
        logger.warning(
            "Most calls of %s look like germline variants or artefacts that leaked into the input: "
            "one and the same change in many patients. Distrust such calls, flagged or not, and "
            "filter the input against normals or a population database.",
            show_names(names, 3),
        )


def like_germline(called: pd.DataFrame) -> pd.Series:
    """Which calls of a catalogue look like polymorphisms, if most do, and otherwise none."""
    commonest = called["changes"].str.extract(r" (\d+)(?:;|$)")[0].astype(float)
    is_common = called["count"] >= _GERMLINE_SHARE * called["sequenced"]
    alike = (commonest >= ONE_CHANGE * called["count"]) & (
        is_common | called["flags"].str.contains(_GERMLINE_FLAGS)
    )
    return alike & (called["protein"][alike].nunique() >= _GERMLINE_GENES and alike.mean() > 0.5)


def warn_of_idle_fdr(calls: Calls, fdr: float, usual: float) -> None:
    q_value = calls.of_residues["q_value"]
    if fdr > usual and not ((q_value > usual) & (q_value <= fdr)).any():
        logger.warning(
            "A false discovery rate of %g gives no more calls than %g does. All other residues "
            "have one patient, or a local FDR above %g. The best of them are in candidates.tsv.",
            *(fdr, usual, max(fdr, LARGEST_LFDR)),
        )
