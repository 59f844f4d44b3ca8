rule merge_calls:
    input:
        domains=gather.domains(rules.call_domains.output.domains),
        positions=gather.domains(rules.call_domains.output.positions),
        models=rules.index_columns.output.domains,
        residues=rules.fit_backgrounds.output.fitted_residues,
        events=rules.fit_backgrounds.output.marked_events,
    output:
        domains=RESULTS / "domains.tsv",
        positions=RESULTS / "positions.parquet",
        two_stage=report(RESULTS / "two_stage.tsv", "../report/two_stage.rst", "Catalogue"),
        hotspots=report(RESULTS / "hotspots.tsv", "../report/hotspots.rst", "Catalogue"),
        hotspot_residues=RESULTS / "hotspot_residues.tsv",
        silent_hotspots=RESULTS / "silent_hotspots.tsv",
    log:
        LOGS / "merge_calls.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        fdr=config["fdr"],
        code=fingerprint("_catalogue.merge"),
    script:
        "../../scripts/merge_calls.py"


rule merge_cohorts:
    input:
        shards=gather.cohorts(rules.call_cohorts.output.calls),
    output:
        hotspots=RESULTS / "cohort_hotspots.tsv",
    log:
        LOGS / "merge_cohorts.log",
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=fingerprint("_catalogue.merge"),
    script:
        "../../scripts/merge_cohorts.py"
