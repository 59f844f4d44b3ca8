# By role. These paths may have braces, so the job takes them from its params.
STUDY_FILES = {
    "sheet": (
        [str(Path(config["cohorts"]).expanduser())]
        if isinstance(config.get("cohorts"), str)
        else []
    ),
    "samples": sorted({source.samples for source in SOURCES if source.samples}),
    "panels": PANEL_FILES,
}
STUDY_PATHS = [path for paths in STUDY_FILES.values() for path in paths]


rule record_provenance:
    input:
        **{role: paths for role, paths in asdict(REFERENCE).items() if paths},
        declared=declared(STUDY_PATHS),
        read_tables=READ_TABLES,
        plan=rules.split_profiles.output.plan if IS_SEARCHED else [],
        receipts=DOWNLOADS.receipts,
        exon_receipts=rules.download_exons.output.receipts if REFERENCE.exons else [],
    output:
        provenance=RESULTS / "provenance.json",
    log:
        LOGS / "record_provenance.log",
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    params:
        settings=lambda wildcards: config,
        sources=lambda wildcards: [{"cohort": s.cohort, "source": s.source} for s in SOURCES],
        study_files=lambda wildcards: STUDY_FILES,
        undeclared=lambda wildcards: stamps(STUDY_PATHS),
        snakemake_version=snakemake.__version__,
        code=fingerprint("_catalogue.provenance"),
    script:
        "../../scripts/record_provenance.py"
