from domain_hotspots._inputs.read_jobs import declared, study_panel_files
from domain_hotspots._inputs.sheet import given_panel_files

try:
    PANELS = {
        "given_panels": given_panel_files(config.get("panels")),
        "study_panels": study_panel_files(SOURCES, DOWNLOADS.links),
    }
except UserError as error:
    raise WorkflowError(str(error)) from None
PANEL_INPUTS = [path for paths in PANELS.values() for path in paths]
PANEL_FILES = [path for path in PANEL_INPUTS if path not in DOWNLOADS.links]
ASSEMBLIES = {
    "genome": REFERENCE.genome or [],
    "annotation": REFERENCE.annotation or [],
    "coding": list(REFERENCE.coding) if REFERENCE.exons else [],
    "exons": REFERENCE.exons or [],
}


rule map_mutations:
    input:
        **ASSEMBLIES,
        tables=READ_TABLES,
        proteins=rules.index_proteins.output.proteins,
        gene_names=rules.index_proteins.output.gene_names,
        translations=rules.index_proteins.output.translations,
        columns=rules.index_columns.output.columns,
        domains=rules.index_columns.output.domains,
        panel_files=declared(PANEL_INPUTS),
    output:
        mutations=RESULTS / "mutations.parquet",
        fates=report(RESULTS / "fates.tsv", "../report/fates.rst", "Quality"),
        samples=RESULTS / "samples.tsv",
        panels=RESULTS / "reference" / "panels.parquet",
        counts=WORK / "counts.parquet",
    log:
        LOGS / "map_mutations.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    threads: 2
    resources:
        mem_mb=growing(4000),
        runtime=growing(20),
    params:
        settings=lambda wildcards: {
            "cohorts": COHORTS,
            "split_sources": sorted({source.paths for source in SOURCES if source.select}),
            **PANELS,
            **config["mutations"],
        },
    script:
        "../../scripts/map_mutations.py"
