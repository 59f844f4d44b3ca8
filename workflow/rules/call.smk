rule call_domains:
    input:
        counts=rules.count_mutations.output.counts,
    output:
        domains=WORK / "calls" / "{scatteritem}.domains.parquet",
        positions=WORK / "calls" / "{scatteritem}.positions.parquet",
    log:
        LOGS / "call_domains" / "{scatteritem}.log",
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(2000),
        runtime=growing(15),
    params:
        two_stage=config["two_stage"],
        code=fingerprint("_calling", "_stats"),
    script:
        "../../scripts/call_domains.py"
