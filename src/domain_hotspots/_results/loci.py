"""Where the calls lie on the genome: the catalogues' `transcript` and `locus`, and BED files."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from domain_hotspots._errors import UserError
from domain_hotspots._fates import USABLE_FATES
from domain_hotspots._hotspots.catalogues import Hotspots
from domain_hotspots._hotspots.indels import region_of
from domain_hotspots._hotspots.matrix import SPAN, as_spans
from domain_hotspots._io.files import StrPath, write_text
from domain_hotspots._io.parquet import read_where
from domain_hotspots._io.tables import show_names
from domain_hotspots._reference.assemblies import Assemblies
from domain_hotspots._reference.names import fold_chromosome
from domain_hotspots._results.builds import settle_builds
from domain_hotspots._schemas.catalogues import ATLAS_COLUMNS
from domain_hotspots._schemas.fields import TEXT
from domain_hotspots._schemas.mutations import MUTATIONS
from domain_hotspots._stats.arrays import Ints, is_one_of

if TYPE_CHECKING:
    from domain_hotspots._reference.genome import Assembly

logger = logging.getLogger(__name__)

_COLUMNS = [
    *("file", "build", "chromosome", "start", "ref_allele", "transcript", "protein_position"),
    *("protein", "residue", "residue_end", "class", "fate"),
]
_CALLS = ("protein_hotspots", "indel_hotspots")
_OTHERS = ("candidates", "cohort_protein_hotspots", "silent_protein_hotspots")
_KEY = ["kind", *SPAN]
_PLAIN_CHROMOSOME = re.compile(r"\d+|[XYZW]|MT")


@dataclass(frozen=True)
class Loci:
    """Both tables begin with a span: a `kind`, a `protein`, and its residues `start` to `end`."""

    stretches: pd.DataFrame
    """The `build`, `chromosome`, `first` base, `last` base and `strand` of each part of a span."""
    transcripts: pd.DataFrame

    def describe(self, spans: pd.DataFrame) -> pd.DataFrame:
        """The `transcript` and the `locus` of each, with the index of `spans`."""
        parts = self.stretches
        bases = parts["first"].astype("str") + "-" + parts["last"].astype("str")
        text = parts["chromosome"] + ":" + bases + " (" + parts["build"] + "); "
        loci = parts.assign(locus=text).groupby(_KEY, as_index=False)["locus"].sum()
        loci["locus"] = loci["locus"].astype("str").str.removesuffix("; ")
        found = spans[_KEY].merge(self.transcripts, how="left").merge(loci, how="left")
        return found[["transcript", "locus"]].astype("str").fillna("").set_axis(spans.index)

    def write_beds(self, spans: pd.DataFrame, folder: Path) -> None:
        """One file for each build that the input has."""
        parts = self.stretches.merge(spans)
        parts = parts.assign(
            number=pd.to_numeric(parts["chromosome"].str.removeprefix("chr"), errors="coerce"),
            before=parts["first"] - 1,
            # Many readers split a line at a space too.
            name=parts["hotspot"].str.replace(r"\s", "_", regex=True),
            score=np.where(parts["flags"] == "", 1000, 0),
        ).sort_values(["number", "chromosome", "first", "last", "name"])
        for build, own in parts.groupby("build"):
            lines = own[["chromosome", "before", "last", "name", "score", "strand"]].to_numpy()
            text = "".join("\t".join(map(str, line)) + "\n" for line in lines)
            write_text(text, folder / f"hotspots.{build}.bed")
            if lacking := spans.loc[~spans["hotspot"].isin(own["hotspot"]), "hotspot"].tolist():
                logger.warning(
                    "hotspots.%s.bed lacks %s, for want of coordinates on that build.",
                    *(build, show_names(lacking, 3)),
                )
        if parts.empty:
            logger.info("No hotspot has genomic coordinates, so there is no BED file.")


def with_loci(
    found: Hotspots, mutations: pd.DataFrame | StrPath, *setting: Any
) -> tuple[Hotspots, Loci]:
    """The catalogues with `transcript` and `locus`. `setting` is the rest of `find_loci`'s."""
    spans = {name: as_spans(getattr(found, name)) for name in (*_CALLS, *_OTHERS)}
    spans["silent_protein_hotspots"]["kind"] = "silent"
    listed = pd.concat(
        own[_KEY].assign(table=name, called=name in _CALLS) for name, own in spans.items()
    )
    if not isinstance(mutations, pd.DataFrame):
        mutations = _read_rows(mutations, listed["protein"])
    loci = find_loci(listed, mutations, *setting)
    described, tables = loci.describe(listed), {}
    for name in spans:
        table = getattr(found, name)
        table = table.join(described[(listed["table"] == name).to_numpy()])
        tables[name] = table[sorted(table, key=ATLAS_COLUMNS.names.__contains__)]
    return replace(found, **tables), loci


def _read_rows(path: StrPath, proteins: pd.Series) -> pd.DataFrame:
    names = [name for name in _COLUMNS if name in pq.read_schema(path).names]
    text = [name for name in names if name in MUTATIONS.of_type(TEXT)]
    return read_where(path, names, text, protein=proteins).to_pandas()


def find_loci(
    spans: pd.DataFrame,
    rows: pd.DataFrame,
    classes: Sequence[str],
    proteins: pd.DataFrame,
    reference: Path | None,
    exons: Assemblies | None = None,
) -> Loci:
    """Whole codons where the `exons` encode them, and elsewhere the bases of `rows`.

    A span is `called` or not, and its `kind` is residue, region, or silent for the control's.
    `reference` is the folder that `proteins` is from, which the `exons` need.
    """
    spans = spans[[*_KEY, "called"]].drop_duplicates(_KEY, ignore_index=True)
    rows = rows.reindex(columns=_COLUMNS)
    rows = rows[rows["protein"].isin(spans["protein"]) & rows["residue"].notna()]
    rows = rows[is_one_of(rows["fate"], [*USABLE_FATES, None])].reset_index(drop=True)
    rows["span"] = _span_of(rows, spans, classes)
    sequences = proteins.set_index("protein")["sequence"]
    try:
        assemblies = exons.open() if exons and len(spans) else []
        codons = _codons(spans, assemblies, sequences, reference)
    except UserError as error:  # The calls did not need these files, and are not lost for them.
        logger.warning("%s Until then, loci are the input's bases, and not whole codons.", error)
        assemblies, codons = [], _codons(spans, [], sequences, reference)

    parts = _on_builds(codons, rows, spans, assemblies)
    parts["chromosome"] = _spelt(parts, assemblies)
    is_codon = parts["strand"] != "."
    parts = parts[is_codon | ~is_codon.groupby([parts["span"], parts["build"]]).transform("any")]
    return Loci(
        _joined(parts).join(spans[_KEY], on="span"),
        spans[_KEY].assign(transcript=_transcripts(spans, rows, codons, sequences, reference)),
    )


def _on_builds(
    codons: pd.DataFrame, rows: pd.DataFrame, spans: pd.DataFrame, assemblies: Sequence["Assembly"]
) -> pd.DataFrame:
    """The spans' codons and mutated bases, each with its `build`. A source is a file or exons."""
    rows = rows[(rows["start"] > 0) & rows["chromosome"].notna()]
    files = rows.groupby(["file", "build"], observed=True, dropna=False)
    # An insertion is given by the base before it, and lies between that and the next.
    length = rows["ref_allele"].astype("str").replace("-", "..").str.len().fillna(1)
    given = rows[["span", "protein", "residue"]].assign(
        source=len(assemblies) + files.ngroup(),
        written=rows["chromosome"],
        chromosome=rows["chromosome"].astype("category").map(fold_chromosome),
        first=rows["start"].astype(np.int64),
        last=(rows["start"] + length - 1).astype(np.int64),
    )
    codons = codons.join(spans.assign(residue=spans["start"]), on="span")
    evidence = [codons[codons["kind"] != "region"], given[rows["class"] != "inframe"]]
    given = given[given["span"] >= 0].astype({"written": "str", "chromosome": "str"})
    parts = pd.concat([codons, given.assign(strand=".")], ignore_index=True)

    named = [(str(each.path), each.build) for each in assemblies]
    sources = pd.DataFrame([*named, *files.size().index], columns=["name", "build"], dtype="str")
    called = parts[spans["called"].to_numpy(bool)[parts["span"]]]
    sources["genes"] = called.groupby("source")["protein"].nunique()
    sources["rows"] = [np.inf] * len(assemblies) + files.size().tolist()
    sources = sources.fillna({"name": "", "genes": 0})
    sources = sources.sort_values("rows", ascending=False, kind="stable")
    builds = settle_builds(sources, pd.concat(evidence, join="inner"))
    # A build's name is the user's text, and becomes a file's name.
    builds = builds.str.replace(r"[^\w.-]+", "_", regex=True).str[:60]
    return parts.assign(build=parts["source"].map(builds).astype("str"))


def _span_of(rows: pd.DataFrame, spans: pd.DataFrame, classes: Sequence[str]) -> Ints:
    """The row number of each row's span, or -1."""
    regions = spans[spans["kind"] == "region"]
    found = np.append(regions.index, -1)[region_of(rows, regions)]
    residues = pd.MultiIndex.from_frame(rows[["protein", "residue"]].astype({"residue": np.int64}))
    for kind, counted in (("silent", ["silent"]), ("residue", classes)):
        own = spans[spans["kind"] == kind]
        at = pd.MultiIndex.from_frame(own[["protein", "start"]]).get_indexer(residues)
        is_there = (at >= 0) & rows["class"].isin(counted).to_numpy()
        found[is_there] = own.index[at[is_there]]
    return found


def _codons(
    spans: pd.DataFrame,
    assemblies: Sequence["Assembly"],
    sequences: pd.Series,
    reference: Path | None,
) -> pd.DataFrame:
    found = []
    for source, assembly in enumerate(assemblies):
        from domain_hotspots._results.codons import Codons  # It imports pysam and Biopython.

        assert reference
        gene_names = pd.read_parquet(reference / "gene_names.parquet")
        codons = Codons(assembly, gene_names[gene_names["protein"].isin(spans["protein"])])
        for span, (protein, start, end) in enumerate(spans[SPAN].to_numpy()):
            stretches = codons.of(protein, sequences[protein], start, end)
            found += [(source, span, *stretch) for stretch in stretches]
    types = dict.fromkeys(["source", "span"], "int64") | {"chromosome": "str"}
    types |= {"first": "int64", "last": "int64", "strand": "str", "transcript": "str"}
    return pd.DataFrame(found, columns=list(types)).astype(types)


def _spelt(parts: pd.DataFrame, assemblies: Sequence["Assembly"]) -> pd.Series:
    """Each build's chromosomes in one style: that of the user's genome, or else of the input."""
    spelt = parts["chromosome"].copy()
    for _, own in parts.groupby("build"):
        written = own.dropna(subset="written")
        names = dict(zip(written["chromosome"], written["written"], strict=True))
        has_prefix = 2 * written["written"].str.lower().str.startswith("chr").sum() >= len(written)
        for name in filter(_PLAIN_CHROMOSOME.fullmatch, own["chromosome"].unique()):
            names[name] = f"chr{name.removesuffix('T')}" if has_prefix else name
        for source in set(own["source"]) & set(range(len(assemblies))):
            names |= assemblies[source].chromosomes
        spelt[own.index] = own["chromosome"].map(names).fillna(own["chromosome"])
    return spelt


def _joined(parts: pd.DataFrame) -> pd.DataFrame:
    """A span's stretches that overlap or touch, as one."""
    keys = ["span", "build", "chromosome", "strand"]
    parts = parts.sort_values([*keys, "first"])
    reached = parts.groupby(keys)["last"].cummax().shift()
    begins = ~parts.duplicated(keys) | (parts["first"] > reached + 1)
    last = parts["last"].groupby(begins.cumsum()).transform("max")
    return parts.assign(last=last).loc[begins, [*keys, "first", "last"]]


def _transcripts(
    spans: pd.DataFrame,
    rows: pd.DataFrame,
    codons: pd.DataFrame,
    sequences: pd.Series,
    reference: Path | None,
) -> pd.Series:
    """One that numbers each span as the reference does: the input's commonest, if it has any."""
    alike = rows[(rows["span"] >= 0) & (rows["protein_position"] == rows["residue"])]
    named = alike[["span", "transcript"]].dropna().astype({"transcript": "str"})
    stated = named.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    options = [stated.reset_index(), codons]
    unnamed = spans.index.difference(
        pd.Index(pd.concat(options).dropna(subset="transcript")["span"])
    )
    if reference and len(unnamed) and (path := reference / "translations.parquet").is_file():
        wanted = spans["protein"][unnamed].map(sequences).rename("sequence").rename_axis("span")
        same = pd.read_parquet(path, filters=[("sequence", "in", wanted.unique().tolist())])
        same = same[~same["transcript"].str.match(r"ENS[A-Z]*P\d")].sort_values("transcript")
        options.append(wanted.astype("str").reset_index().merge(same))
    found = pd.concat(each[["span", "transcript"]] for each in options).dropna()
    return found.drop_duplicates("span").set_index("span")["transcript"].astype("str")
