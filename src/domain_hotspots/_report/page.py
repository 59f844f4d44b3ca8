"""The job that writes report.html, and lists the figures that are to be drawn as files."""

import json
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

from domain_hotspots._catalogue.results import Results
from domain_hotspots._catalogue.summary import SYNTHETIC, headline, silent_control
from domain_hotspots._counting.fates import FATES
from domain_hotspots._hotspots.flags import FLAGS
from domain_hotspots._output.atomic import StrPath, write_text
from domain_hotspots._report.columns import FLANK, describe_columns
from domain_hotspots._report.domains import describe_domains
from domain_hotspots._report.genes import describe_genes
from domain_hotspots._report.overview import (
    HEATMAP_ROWS,
    badly_mapped,
    burden,
    fate_shares,
    fate_table,
    heatmap,
    qq,
)
from domain_hotspots._report.vega import ASSETS, load_charts

logger = logging.getLogger(__name__)

_MOST_HOTSPOTS = 1000


def write_report(
    folder: StrPath,
    library: StrPath,
    *,
    top: int,
    domains: Sequence[str],
    page: StrPath,
    figures: StrPath,
) -> None:
    results = Results(Path(folder))
    counted = _counted(results)
    pooled, shown = counted[counted["pooled"]], results.hotspots.head(_MOST_HOTSPOTS)
    chosen = list(dict.fromkeys([*shown["domain"].unique()[:top], *_named(results, domains)]))
    data: dict[str, Any] = {
        "flank": FLANK,
        "flags": {name: flag.meaning for name, flag in FLAGS.items()},
        "hotspots": describe_columns(results, shown, pooled),
        "domains": describe_domains(results, {*shown["domain"], *chosen}),
        "genes": describe_genes(results, pooled),
        "overview": {
            "heatmap": heatmap(results, counted),
            "fates": fate_shares(results),
            "burden": burden(results),
            "qq": qq(results),
        },
    }
    write_text(_render(results, data | load_charts(), Path(library)), page)
    write_text(json.dumps(_figures(data, chosen, results.provenance["synthetic"])), figures)


def _counted(results: Results) -> pd.DataFrame:
    """One mutation for each cohort, patient and residue. `pooled` marks one for each patient."""
    rows = pd.read_parquet(
        results.path("mutations.parquet"),
        columns=["cohort", "patient", "protein", "residue", "class", "alt_aa"],
        filters=[("fate", "in", ["counted", "duplicate", "outside_domain", "domain_insertion"])],
    )
    rows = rows.drop_duplicates(["cohort", "patient", "protein", "residue"])
    pooled = ~rows.duplicated(["patient", "protein", "residue"])
    return rows.astype({"residue": "int32"}).assign(pooled=pooled)


def _named(results: Results, wanted: Sequence[str]) -> list[str]:
    """The accessions of domains that are named by accession or by name."""
    table = results.domains
    found = []
    for name in wanted:
        fits = table.loc[(table["domain"] == name) | (table["domain_name"] == name), "domain"]
        if fits.empty:
            logger.warning("'report.domains' names %s, which is not in domains.tsv.", name)
        found += fits.tolist()
    return found


def _render(results: Results, data: dict[str, Any], library: Path) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["thousands"] = "{:,}".format
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    near = results.positions.query("count > 1").nsmallest(10, "p_value")
    downloads = [each for each in results.provenance["downloads"] if each.get("release")]
    releases = [f"{'GDC' if 'files' in d else d['what']} {d['release']}" for d in downloads]
    return environment.get_template("report.html.jinja").render(
        results=results,
        data=data,
        library=library.read_text(encoding="utf-8"),
        banner=SYNTHETIC,
        headline=headline(results),
        control=silent_control(results),
        patients=results.tumours["patient"].nunique(),
        meanings=FATES,
        fates=fate_table(results),
        badly_mapped=badly_mapped(results),
        nearest=near.merge(results.domains[["domain", "domain_name"]]).to_dict("records"),
        releases=list(dict.fromkeys(releases)),
        heatmap_rows=HEATMAP_ROWS,
    )


def _figures(data: dict[str, Any], domains: list[str], synthetic: bool) -> list[dict[str, Any]]:
    titles = {
        "heatmap": "Hotspots by cohort (a dot: also called in that cohort alone)",
        "fates": "The fate of every row",
        "burden": "Mutations per tumour",
        "qq": "Column p-values against the calibrated null",
    }
    figures = [
        (kind, kind, titles[kind], chart)
        for kind, chart in data["overview"].items()
        if any(any(columns.values()) for columns in chart.values())
    ]
    for domain in domains:
        described = data["domains"][domain]
        title = f"{described['name']} ({domain})"
        figures += [(f"{domain}.{k}", k, title, described[k]) for k in ("profile", "histogram")]
        leaders = [each["members"][0][1] for each in data["hotspots"] if each["domain"] == domain]
        if leaders and (gene := data["genes"].get(leaders[0])):
            figures.append((f"{gene['gene']}.lollipop", "lollipop", gene["gene"], gene["lollipop"]))
    suffix = " (synthetic data)" * synthetic
    return [
        {"name": name, "kind": kind, "title": title + suffix, "datasets": datasets}
        for name, kind, title, datasets in figures
    ]
