"""Which sources of coordinates are on one genome build. Many files do not say which is theirs."""

import logging
from collections import Counter, defaultdict
from itertools import count

import pandas as pd

from domain_hotspots._io.tables import show_names
from domain_hotspots._job import INFERRED
from domain_hotspots._schemas.catalogues import RESIDUE_KEY

logger = logging.getLogger(__name__)

UNKNOWN = "unknown"
# Builds differ in nearly every gene, so a source's most widely shared residues settle it.
_RESIDUES_ASKED = 300
# Some genes, such as HRAS, have the same coordinates on two builds. One gene proves nothing.
_GENES_NEEDED = 2

Bases = dict[tuple[str, int], set[tuple[str, int]]]
"""For each protein and residue, the chromosome and position of its bases."""


def settle_builds(sources: pd.DataFrame, bases: pd.DataFrame) -> pd.Series:
    """The build of each source: the one it states, or that of others with the same bases.

    `sources` has a `name`, a `build` and the number of `genes` in which it has a hotspot, the most
    trusted first. `bases` has the `source`, by its index, and the `protein`, `residue`,
    `chromosome` and `first` of each base.
    """
    evidence = _shared(bases) if len(sources) > 1 else {}
    known: dict[str, Bases] = {}
    settled: dict[int, str] = {}

    def settle(source: int, build: str) -> None:
        settled[source] = build
        merged = known.setdefault(build, {})
        for residue, places in evidence.get(source, {}).items():
            merged.setdefault(residue, set()).update(places)

    for source, build in sources["build"].dropna().reset_index().to_numpy():
        agree, differ = _votes(evidence.get(source, {}), known.get(build, {}))
        if differ < _GENES_NEEDED or differ <= agree:
            settle(source, build)
    stated = set(settled)
    unknown = (UNKNOWN + (str(number) if number > 1 else "") for number in count(1))
    genes = sources["genes"].to_dict()
    while waiting := [source for source in sources.index if source not in settled]:
        for source in waiting:
            if build := _only_fit(evidence.get(source, {}), known, genes[source]):
                settle(source, build)
        if not settled.keys() & waiting:
            # One that gives no BED file a line need not be told from the others.
            if not (founders := [source for source in waiting if genes[source]]):
                break
            settle(founders[0], next(unknown))
    builds = pd.Series(settled, sources.index, "str").fillna(UNKNOWN)
    shown = sources.assign(settled=builds).query("genes > 0")
    _report(shown[~shown.index.isin(stated)], shown["settled"].nunique())
    return builds


def _shared(bases: pd.DataFrame) -> dict[int, Bases]:
    """Each source's bases at residues that other sources have too."""
    bases = bases.drop_duplicates(["source", *RESIDUE_KEY])
    sharing = bases.groupby(RESIDUE_KEY, observed=True)["source"].transform("size")
    bases = bases.assign(sharing=sharing)[sharing > 1]
    bases = bases.sort_values("sharing", ascending=False, kind="stable")
    asked = bases.groupby("source").head(_RESIDUES_ASKED)
    found: dict[int, Bases] = defaultdict(dict)
    for source, protein, residue, chromosome, first in zip(
        *(asked[name].tolist() for name in ("source", *RESIDUE_KEY, "chromosome", "first")),
        strict=True,
    ):
        found[source][protein, residue] = {(chromosome, first)}
    return found


def _votes(own: Bases, known: Bases) -> tuple[int, int]:
    """The proteins in which some residue has the same codon, and those in which none has."""
    asked = own.keys() & known.keys()
    agreeing = {
        residue[0]
        for residue in asked
        for chromosome, position in own[residue]
        if any((chromosome, position + step) in known[residue] for step in range(-2, 3))
    }
    return len(agreeing), len({protein for protein, _ in asked} - agreeing)


def _only_fit(own: Bases, known: dict[str, Bases], genes: int) -> str | None:
    needed = min(_GENES_NEEDED, genes)
    votes = {build: _votes(own, bases) for build, bases in known.items()}
    fits = [build for build, (agree, differ) in votes.items() if needed <= agree > differ]
    return fits[0] if len(fits) == 1 else None


def _report(inferred: pd.DataFrame, builds: int) -> None:
    is_unknown = inferred["settled"].str.startswith(UNKNOWN)
    if len(wrong := inferred.dropna(subset="build")):
        logger.warning(
            "%s: says that it is on %s, but its coordinates differ from that build's in the rest "
            "of the run. They are kept out of that build's BED file. Check the build.",
            *wrong.iloc[0][["name", "build"]],
        )
    if tally := Counter(inferred.loc[~is_unknown, "settled"]):
        logger.log(
            INFERRED,
            "Where a file states no genome build, the BED files take it from the bases that it "
            "shares with the rest of the run: %s.",
            ", ".join(f"{n:,} on {build}" for build, n in tally.most_common()),
        )
    if is_unknown.any() and builds > 1:
        logger.warning(
            "The genome build of %s is not known, so its coordinates have a BED file of their own. "
            "State it, in a column NCBI_Build or a VCF's line ##reference.",
            show_names([name.rpartition("/")[2] for name in inferred.loc[is_unknown, "name"]], 3),
        )
