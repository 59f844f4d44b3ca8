"""Writing the demo's input, in the formats of the real files."""

from collections.abc import Iterable, Sequence

import numpy as np

from domain_hotspots._demo.layout import DemoLayout
from domain_hotspots._demo.proteome import build_profiles, draw_codons, draw_consensuses, draw_genes
from domain_hotspots._demo.tumours import MafRow, draw_cohorts
from domain_hotspots._io.files import write_text


def generate_demo(layout: DemoLayout) -> None:
    definition, files = layout.definition, layout.reference
    rng = np.random.default_rng(definition["seed"])
    consensuses = draw_consensuses(definition, rng)
    genes = draw_genes(definition, consensuses, rng)
    write_text(build_profiles(definition, consensuses, rng), files["profiles"])
    write_text(
        "".join(f">sp|P_{g.symbol}|SYNTHETIC GN={g.symbol}\n{g.sequence}\n" for g in genes),
        files["proteome"],
    )
    names = [(gene.symbol, f"P_{gene.symbol}") for gene in genes]
    write_text(_tsv([("symbol", "uniprot_ids"), *names]), files["genes"])
    clans = [(name, family.get("clan", "")) for name, family in definition["families"].items()]
    write_text(_tsv(clans), files["clans"])
    coding = {gene.symbol: draw_codons(gene.sequence, rng) for gene in genes}
    write_text("".join(f">{name}\n{bases}\n" for name, bases in coding.items()), *files["coding"])

    for cohort, rows in draw_cohorts(definition, genes, coding, rng).items():
        banner = "#Synthetic data: no gene or patient here is real.\n"
        write_text(banner + _tsv([MafRow._fields, *rows]), layout.mafs[cohort])


def _tsv(rows: Iterable[Sequence[str]]) -> str:
    return "".join("\t".join(row) + "\n" for row in rows)
