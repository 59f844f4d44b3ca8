rule merge_calls:
    input:
        domains=gather.domains(rules.call_domains.output.domains),
        positions=gather.domains(rules.call_domains.output.positions),
        models=rules.index_columns.output.domains,
        hotspots=rules.call_hotspots.output.hotspots,
        tested=rules.call_hotspots.output.positions,
    output:
        domains=RESULTS / "domains.tsv",
        positions=RESULTS / "positions.parquet",
        two_stage=report(RESULTS / "two_stage.tsv", "../report/two_stage.rst", "Catalogue"),
        hotspots=report(RESULTS / "hotspots.tsv", "../report/hotspots.rst", "Catalogue"),
    log:
        LOGS / "merge_calls.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        code=fingerprint("_catalogue.merge"),
    script:
        "../../scripts/merge_calls.py"
