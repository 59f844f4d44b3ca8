"""Gene panels: which proteins were sequenced in each patient."""

import logging
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from domain_hotspots._errors import UserError
from domain_hotspots._inputs.folders import companion_files, panel_files
from domain_hotspots._inputs.validation import suggestion
from domain_hotspots._io.files import StrPath
from domain_hotspots._io.tables import read_records, show_names
from domain_hotspots._io.text import is_workbook, open_text
from domain_hotspots._patients.names import EXOME
from domain_hotspots._reference.genes import Kind, fold_name

logger = logging.getLogger(__name__)

Panels = dict[str, set[str]]
"""Each panel's genes, as its file names them."""

_ENTRY = re.compile(r'(?m)^[ "]*(stable_id|gene_list) *:(.*)$')
_PREFERENCE = {Kind.ID: 0, Kind.SYMBOL: 0, Kind.PREVIOUS: 1, Kind.ALIAS: 2}
# A few calls in genes that a panel only flanks are usual.
_MOST_OFF_PANEL = 0.05


def read_panels(paths: Iterable[StrPath]) -> Panels:
    """Read tables of panels and cBioPortal's panel files. A folder is that of a study."""
    panels: Panels = {}
    for path in map(Path, paths):
        for file in panel_files(path) if path.is_dir() else [path]:
            for name, genes in _read_panel_file(file).items():
                if panels.setdefault(name, genes) != genes:
                    logger.warning(
                        "%s: an earlier file gives %s other genes, and those are used.", file, name
                    )
    return panels


def assign_panels(
    rows: pd.DataFrame, given: Panels, of_studies: Panels, gene_names: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`rows` with each stated panel under its defined name, and the table (panel, protein).

    `given` are the panels of the setting, which outrank those found beside a study.
    """
    spelt = {name.casefold(): name for name in [*of_studies, *given]} | {EXOME: EXOME}
    defined = of_studies | given
    stated = rows["panel"].astype("category")
    names = {name: spelt.get(name.casefold()) for name in stated.dropna().unique()}
    if undefined := sorted(name for name, found in names.items() if not found):
        _report_undefined(undefined, rows.loc[stated.isin(undefined), "file"].unique(), given)
    if given and not set(names.values()) & given.keys():
        logger.warning(
            "No sample is stated to have a panel of 'panels'. Name it in a column 'panel' of the "
            "cohort sheet or of a samples table."
        )
    rows = rows.assign(panel=stated.map(names, na_action="ignore").astype("category"))
    used = sorted({name for name in names.values() if name and name != EXOME})
    return rows, _proteins({name: defined[name] for name in used}, rows, gene_names)


def pool_panels(rows: pd.DataFrame, panels: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Give each stated row all that was sequenced in its patient: `P+Q`, or else the exome."""
    used = rows.loc[rows["panel"].notna(), ["patient", "panel"]].drop_duplicates().dropna()
    of_patient = defaultdict(list)
    for patient, panel in used.loc[used["patient"].duplicated(keep=False)].itertuples(index=False):
        of_patient[patient].append(panel)
    if not of_patient:
        return rows, panels
    pooled = {
        patient: EXOME if EXOME in own else "+".join(sorted(own))
        for patient, own in of_patient.items()
    }
    unions = [
        panels.loc[panels["panel"].isin(own)].assign(panel=name)
        for name, own in {pooled[patient]: own for patient, own in of_patient.items()}.items()
        if name != EXOME
    ]
    panel = rows["panel"].astype("str")
    several = rows["patient"].isin(pooled) & panel.notna()
    panel[several] = rows.loc[several, "patient"].astype("str").map(pooled)
    panels = pd.concat([panels, *unions]).drop_duplicates()
    return (
        rows.assign(panel=panel.astype("category")),
        panels.sort_values(["panel", "protein"], ignore_index=True),
    )


def is_off_panel(rows: pd.DataFrame, where: pd.Series, panels: pd.DataFrame) -> np.ndarray:
    """Whether each row is in `where`, and lies on a protein that its stated panel lacks."""
    off = np.zeros(len(rows), bool)
    is_stated = (where & rows["panel"].notna() & (rows["panel"] != EXOME)).to_numpy()
    own = rows.loc[is_stated, ["panel", "protein"]]
    off[is_stated] = ~pd.MultiIndex.from_frame(own).isin(pd.MultiIndex.from_frame(panels))
    shares = pd.Series(off[is_stated], own.index).groupby(own["panel"], observed=True).mean()
    if wrong := shares.index[shares > _MOST_OFF_PANEL].tolist():
        logger.warning(
            "Up to %.0f%% of the mutations of samples stated to have %s are in other genes, and "
            "are set aside as off_panel. Check that the panel is the right one.",
            *(100 * shares.max(), show_names(wrong, 3)),
        )
    return off


def _read_panel_file(path: Path) -> Panels:
    if not is_workbook(path):
        with open_text(path) as text:
            entries = {key: re.findall(r'[^\s,;"]+', v) for key, v in _ENTRY.findall(text.read())}
        if entries:
            if not entries.get("stable_id") or not entries.get("gene_list"):
                raise UserError(f"{path}: a panel file needs both 'stable_id:' and 'gene_list:'.")
            return {" ".join(entries["stable_id"]): set(entries["gene_list"])}
    panels = defaultdict(set)
    spelt: dict[str, str] = {}
    for line, fields in read_records(path, ["panel", "gene"]):
        if not fields["panel"] or not fields["gene"]:
            raise UserError(f"{path}, line {line}: needs both a panel and a gene. Fill it in.")
        panels[spelt.setdefault(fields["panel"].casefold(), fields["panel"])].add(fields["gene"])
    if not panels:
        raise UserError(f"{path}: lists no gene. Add a row for each panel and gene.")
    return dict(panels)


def _report_undefined(names: Sequence[str], files: Iterable[str], given: Panels) -> None:
    """Few studies ship their panels, and a sheet may have had `panel` as a note: those go on."""
    folders = {Path(file).parent: file for file in files}
    if given and not all(map(companion_files, folders.values())):
        raise UserError(
            f"config: 'panels' does not list the panel {show_names(names, 3)}, which the cohort "
            f"sheet or a samples table names. {suggestion(names[0], [*given, EXOME])}"
        )
    logger.warning(
        "No file lists the genes of the panel %s, so what was sequenced is inferred from the "
        "mutations. Give the genes with 'panels'.",
        show_names(names, 3),
    )


def _proteins(
    panels: Mapping[str, set[str]], rows: pd.DataFrame, gene_names: pd.DataFrame
) -> pd.DataFrame:
    """A name means what it does in the panel's own mutations, or else its likeliest gene."""
    listed = pd.DataFrame(
        [(panel, fold_name(gene)) for panel, genes in panels.items() for gene in genes],
        columns=["panel", "name"],
        dtype="str",
    )
    if listed.empty:
        return listed.rename(columns={"name": "protein"})
    known = listed.merge(gene_names, on="name")
    rank = known["kind"].map(_PREFERENCE)
    known = known.loc[rank == rank.groupby(known["name"]).transform("min")]
    seen = rows.loc[rows["panel"].isin(panels), ["gene", "protein"]].drop_duplicates().dropna()
    seen = seen.astype("str").assign(name=lambda seen: seen["gene"].map(fold_name).astype("str"))
    found = pd.concat([known, listed.merge(seen, on="name")])
    if empty := sorted(panels.keys() - set(found.dropna(subset="protein")["panel"])):
        raise UserError(
            f"No gene of the panel {show_names(empty, 3)} is in the reference. List each gene's "
            "symbol on a row of its own."
        )
    if unknown := sorted(set(listed["name"]) - set(found["name"])):
        logger.warning("The reference lacks these genes of a panel: %s.", show_names(unknown, 5))
    table = found[["panel", "protein"]].dropna().astype("str").drop_duplicates()
    return table.sort_values(["panel", "protein"], ignore_index=True)
