SITES = {
    "proteins": rules.index_proteins.output.proteins,
    "domains": rules.index_columns.output.domains,
    "columns": rules.index_columns.output.columns,
}


rule fit_backgrounds:
    input:
        **SITES,
        events=rules.count_mutations.output.events,
    output:
        fitted_columns=WORK / "background" / "columns.parquet",
        fitted_residues=WORK / "background" / "residues.parquet",
        marked_events=WORK / "background" / "events.parquet",
        tumours=RESULTS / "tumours.tsv",
    log:
        LOGS / "fit_backgrounds.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(3000),
        runtime=growing(10),
    params:
        code=fingerprint("_calibration.job"),
    script:
        "../../scripts/fit_backgrounds.py"


rule call_domains:
    input:
        counts=rules.count_mutations.output.counts,
        background=rules.fit_backgrounds.output.fitted_columns,
    output:
        domains=WORK / "calls" / "{scatteritem}.domains.parquet",
        positions=WORK / "calls" / "{scatteritem}.positions.parquet",
    log:
        LOGS / "call_domains" / "{scatteritem}.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(2000),
        runtime=growing(15),
    params:
        two_stage=config["two_stage"],
        code=fingerprint("_calling.shard"),
    script:
        "../../scripts/call_domains.py"


rule call_cohorts:
    input:
        **SITES,
        events=rules.fit_backgrounds.output.marked_events,
    output:
        calls=WORK / "calls" / "{scatteritem}.cohorts.parquet",
    log:
        LOGS / "call_cohorts" / "{scatteritem}.log",
    priority: 1
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(3000),
        runtime=growing(15),
    params:
        settings=lambda wildcards: {"cohorts": sorted(COHORTS), "fdr": config["fdr"]},
        code=fingerprint("_catalogue.cohorts"),
    script:
        "../../scripts/call_cohorts.py"
