"""Which patient has which hotspot: the table behind an oncoprint."""

import io
import logging
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from domain_hotspots._hotspots.coverage import Coverage
from domain_hotspots._io.files import StrPath, atomic
from domain_hotspots._io.output import print_tsv
from domain_hotspots._stats.arrays import is_one_of

logger = logging.getLogger(__name__)

SPAN = ["protein", "start", "end"]
_NOT_SEQUENCED = -1
# A file of 200 MB. All of TCGA's noisiest calls fill a tenth of that.
_MOST_CELLS = 10**8
_CELLS_AT_ONCE = 10**6


def list_spans(residues: pd.DataFrame, regions: pd.DataFrame | None) -> pd.DataFrame:
    """The called residues and then the called regions, each with its `kind` and its name."""
    names = residues["gene"] + " " + residues["ref_aa"] + residues["residue"].astype("str")
    parts = [as_spans(residues).assign(hotspot=names)]
    if regions is not None:
        ends = regions["start"].astype("str") + "-" + regions["end"].astype("str")
        parts.append(as_spans(regions).assign(hotspot=regions["gene"].astype("str") + " " + ends))
    kept = ["kind", *SPAN, "hotspot", "gene", "count", "flags"]
    spans = pd.concat([each[kept] for each in parts], ignore_index=True)
    return spans.assign(hotspot=told_apart(spans["hotspot"], spans["protein"]))


def as_spans(table: pd.DataFrame) -> pd.DataFrame:
    """A table of residues or of regions, with the `kind`, `start` and `end` of each row."""
    if "residue" in table:
        kind, start, end = "residue", table["residue"], table["residue"]
    else:
        kind, start, end = "region", table["start"], table["end"]
    return table.assign(
        kind=pd.Series(kind, table.index, "str"),
        protein=table["protein"].astype("str"),
        start=start.astype("int64"),
        end=end.astype("int64"),
    )


def told_apart(names: pd.Series, accessions: pd.Series) -> pd.Series:
    """One gene may make two proteins, and two domains may share a name."""
    return names.mask(names.duplicated(keep=False), names + " (" + accessions + ")")


@dataclass(frozen=True)
class PatientMatrix:
    patients: pd.DataFrame
    """Each `patient`, with their `cohort`."""
    hotspots: list[str]
    cells: NDArray[np.int8]

    @classmethod
    def of(
        cls, spans: pd.DataFrame, carriers: pd.DataFrame, coverage: Coverage, proteins: pd.Index
    ) -> "PatientMatrix":
        """`carriers` has a `cohort` and `patient`, and a span's `kind`, `protein` and its ends."""
        # Of a cohort with nothing but indels, it is not known what was sequenced.
        others = carriers.loc[
            ~is_one_of(carriers["patient"], coverage.patients["patient"].tolist())
        ]
        own = pd.concat([coverage.patients, others[["cohort", "patient"]].assign(assay=-1)])
        row, names = pd.factorize(own["patient"])
        cohorts = own.drop_duplicates(["patient", "cohort"])
        joined = (cohorts["cohort"] + "; ").groupby(cohorts["patient"]).sum().str[:-2]
        patients = pd.DataFrame({"patient": names, "cohort": joined[names].to_numpy()})
        if len(spans) * len(names) > _MOST_CELLS:
            kept = spans.nlargest(_MOST_CELLS // len(names), "count").sort_index()
            logger.warning(
                "patient_matrix.tsv has only the %s commonest of the %s hotspots, to keep its size "
                "in bounds. hotspot_patients.tsv and indel_patients.tsv have them all.",
                *(f"{len(kept):,}", f"{len(spans):,}"),
            )
            spans = kept

        cells = np.full((len(names), len(spans)), _NOT_SEQUENCED, np.int8)
        covered = coverage.assays[:, proteins.get_indexer(pd.Index(spans["protein"]))]
        for number, columns in enumerate(covered):
            cells[np.ix_(row[own["assay"] == number], columns)] = 0
        hits = spans[["kind", *SPAN]].assign(column=np.arange(len(spans)))
        hits = hits.merge(carriers[["kind", *SPAN, "patient"]])
        cells[names.get_indexer(pd.Index(hits["patient"])), hits["column"]] = 1
        return cls(patients, spans["hotspot"].tolist(), cells)

    def table(self) -> pd.DataFrame:
        columns = {
            name: pd.arrays.IntegerArray(cells.copy(), cells == _NOT_SEQUENCED)
            for name, cells in zip(self.hotspots, self.cells.T, strict=True)
        }
        return self.patients.join(pd.DataFrame(columns))

    def write(self, path: StrPath) -> None:
        """As `write_tsv` would write `table`, which is slow for millions of cells."""
        header, *labels = _lines(self.patients)
        names = _lines(pd.DataFrame({"name": self.hotspots}))[1:]
        with atomic(path) as scratch, scratch.open("wb") as file:
            file.write(b"\t".join([header, *names]) + b"\n")
            file.writelines(map(bytes.__add__, labels, self._rows()))

    def _rows(self) -> Iterator[bytes]:
        step = _CELLS_AT_ONCE // (len(self.hotspots) + 1) + 1
        for first in range(0, len(self.cells), step):
            cells = self.cells[first : first + step]
            text = np.full((len(cells), 2 * len(self.hotspots) + 1), ord("\t"), np.int8)
            text[:, 1::2], text[:, -1] = cells + ord("0"), ord("\n")
            gap = bytes([ord("0") + _NOT_SEQUENCED])
            yield from text.tobytes().replace(gap, b"").splitlines(keepends=True)


def _lines(table: pd.DataFrame) -> list[bytes]:
    text = io.StringIO()
    print_tsv(table, text)
    return text.getvalue().encode().split(b"\n")[:-1]
