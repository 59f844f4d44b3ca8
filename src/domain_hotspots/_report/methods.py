"""What a run did to its rows, so that the Methods tell only of steps that happened."""

from typing import Any

from domain_hotspots._fates import Fate, fails_filter
from domain_hotspots._io.files import read_json
from domain_hotspots._patients.names import EXOME
from domain_hotspots._report.run import Run


def steps_taken(run: Run) -> dict[str, Any]:
    fates = run.fates.groupby("fate")["rows"].sum()
    verdicts = run.rows["filter"].cat.categories
    kept = run.settings["mutations"]["keep_filters"]
    rows, assays = run.counted, run.assays.values()
    downloads = [each for each in run.provenance["downloads"] if each.get("release")]
    releases = [f"{'GDC' if 'files' in d else d['what']} {d['release']}" for d in downloads]
    is_translated = rows["route"] == "coordinates"
    given = rows["protein_position"]
    is_renumbered = given.notna() & (given != rows["residue"])
    return {
        "not_somatic": fates.get(Fate.NOT_SOMATIC, 0),
        "failed_filter": fates.get(Fate.FAILED_FILTER, 0),
        "kept_filters": [name for name in kept if any(_is_spared(v, name, kept) for v in verdicts)],
        "off_panel": fates.get(Fate.OFF_PANEL, 0),
        "samples": len(run.samples.drop_duplicates(["patient", "sample"])),
        "translated": is_translated.sum(),
        "renumbered": (is_renumbered & ~is_translated).sum(),
        "stated_panels": sorted({run.mask(assay.panel) for assay in assays} - {"", EXOME}),
        "inferred_panels": {
            run.mask(assay.cohort): assay.proteins.sum()
            for assay in assays
            if assay.is_inferred_panel
        },
        "atlas": read_json(run.path("atlas.json")) if "atlas" in run.settings else None,
        "releases": list(dict.fromkeys(releases)),
    }


def _is_spared(verdict: str, name: str, kept: list[str]) -> bool:
    """Whether the verdict passes only because `name` is among the filters to keep."""
    return not fails_filter(verdict, kept) and fails_filter(verdict, set(kept) - {name})
