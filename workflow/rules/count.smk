rule count_mutations:
    input:
        placed=rules.place_mutations.output.placed,
        columns=rules.index_columns.output.columns,
        domains=rules.index_columns.output.domains,
    output:
        row_fates=WORK / "fates.parquet",
        fates=report(RESULTS / "fates.tsv", "../report/fates.rst", "Quality"),
        events=WORK / "events.parquet",
        counts=WORK / "counts.parquet",
    log:
        LOGS / "count_mutations.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(3000),
        runtime=growing(15),
    params:
        settings=lambda wildcards: {"cohorts": COHORTS, **config["mutations"]},
        code=fingerprint("_counting.count"),
    script:
        "../../scripts/count_mutations.py"


rule write_mutations:
    input:
        placed=rules.place_mutations.output.placed,
        row_fates=rules.count_mutations.output.row_fates,
    output:
        mutations=RESULTS / "mutations.parquet",
    log:
        LOGS / "write_mutations.log",
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        code=fingerprint("_counting.mutations"),
    script:
        "../../scripts/write_mutations.py"
