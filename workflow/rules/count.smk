rule count_mutations:
    input:
        placed=WORK / "placed.parquet",
        columns=rules.index_columns.output.columns,
        domains=rules.index_columns.output.domains,
    output:
        mutations=RESULTS / "mutations.parquet",
        fates=report(RESULTS / "fates.tsv", "../report/fates.rst", "Quality"),
        events=WORK / "events.parquet",
        counts=WORK / "counts.parquet",
    log:
        LOGS / "count_mutations.log",
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(3000),
        runtime=growing(15),
    params:
        settings=lambda wildcards: {"cohorts": COHORTS, **config["mutations"]},
        code=fingerprint("_counting", "_output"),
    script:
        "../../scripts/count_mutations.py"
