"""The job that ends a run: it writes report.html, the figures and summary.txt."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from domain_hotspots._charts.figure import SCRIPTS as CHARTS
from domain_hotspots._fates import FATES
from domain_hotspots._hotspots.flags import FLAGS
from domain_hotspots._hotspots.residues import CANDIDATE_LFDR, FEWEST_PATIENTS, LARGEST_LFDR
from domain_hotspots._io.files import StrPath, write_text
from domain_hotspots._report.calls import known_residues
from domain_hotspots._report.data import describe_run
from domain_hotspots._report.drawing import ASSETS, SCRIPTS, drawing_into
from domain_hotspots._report.genes import name_genes
from domain_hotspots._report.homologues import describe_homologues
from domain_hotspots._report.methods import steps_taken
from domain_hotspots._report.notes import plain_notes, ranked_warnings
from domain_hotspots._report.overview import (
    badly_mapped,
    fate_table,
    most_recurrent,
    strongest,
)
from domain_hotspots._report.plots import (
    choose_domains,
    choose_genes,
    run_figures,
    subject_figures,
)
from domain_hotspots._report.run import Run
from domain_hotspots._report.summary import (
    SYNTHETIC,
    Notes,
    atlas_use,
    checked,
    headline,
    indel_regions,
    model,
    read_notes,
    set_aside,
    silent_control,
    used,
    write_summary,
)
from domain_hotspots._schemas.catalogues import SUPPORTS

# They follow the charts and the figures. All share one scope, and each uses only those before it.
_OF_THE_PAGE = [
    "dom",
    "view",
    "plots",
    "search",
    "answers",
    "catalogue",
    "homologues",
    "details",
    "page",
]


def write_report(
    folder: StrPath,
    logs: Sequence[StrPath],
    *,
    top: int = 5,
    domains: Sequence[str] = (),
    genes: Sequence[str] = (),
    known: StrPath | None = None,
    cores: int = 1,
    page: StrPath,
    figures: StrPath,
    summary: StrPath,
) -> None:
    """`logs` include this job's own, so all that may warn is done before they are read."""
    with drawing_into(figures) as draw:
        run = Run(Path(folder))
        chosen = choose_domains(run, top, domains)
        listed = known_residues(run, known) if known else None
        data = describe_run(run, chosen, listed, cores=cores)
        proteins = choose_genes(run, top, genes, chosen)
        draw(data, subject_figures(run, proteins, chosen) + run_figures(data))

        called = [
            data["calls"][name]["gene_index"] for name in ("residues", "regions", "candidates")
        ]
        data["genes"] |= name_genes(run, [protein for own in called for protein in own])
        data |= {
            "homologues": describe_homologues(run),
            "flags": {name: flag.meaning for name, flag in FLAGS.items()},
            "support": SUPPORTS,
        }
        known_list = run.mask(Path(known).name) if known and listed is not None else None

        def write() -> Notes:
            notes = read_notes(logs)
            context = _context(run, notes)
            write_text(_template().render(context, data=data, known_list=known_list), page)
            write_summary(run, notes, summary)
            return notes

        said = write()
    if read_notes(logs) != said:  # A figure failed meanwhile.
        write()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["thousands"] = "{:,}".format
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template("report.html.jinja")


def _context(run: Run, notes: Notes) -> dict[str, Any]:
    scripts = [*CHARTS, *SCRIPTS, *(ASSETS / f"{name}.js" for name in _OF_THE_PAGE)]
    mask = run.mask
    parts = (headline, atlas_use, used, set_aside, model, silent_control, checked)
    return {
        "run": run,
        "mask": mask,
        "banner": SYNTHETIC,
        "title": mask(run.folder.resolve().name),
        "said": {part.__name__: part(run) for part in parts},
        "indels": mask(indel_regions(run)),
        "warnings": ranked_warnings(notes.warnings, run, mask),
        "inferred": plain_notes(notes.inferred, run, mask),
        "patients": run.samples["patient"].nunique(),
        "meanings": FATES,
        "fates": fate_table(run),
        "badly_mapped": badly_mapped(run),
        "strongest": strongest(run),
        "recurrent": most_recurrent(run) if run.protein_hotspots.empty else [],
        "steps": steps_taken(run),
        "guards": {"patients": FEWEST_PATIENTS, "lfdr": LARGEST_LFDR, "candidate": CANDIDATE_LFDR},
        "script": "\n".join(path.read_text(encoding="utf-8") for path in scripts),
    }
