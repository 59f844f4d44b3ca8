from domain_hotspots._reading.plan import job_inputs, plan_jobs

READ_JOBS = plan_jobs(SOURCES, slug)
READ_TABLES = [WORK / "read" / f"{name}.parquet" for name in READ_JOBS]


rule read_cohort:
    input:
        files=lambda wildcards: job_inputs(READ_JOBS[wildcards.name]),
    output:
        table=WORK / "read" / "{name}.parquet",
    log:
        LOGS / "read_cohort" / "{name}.log",
    priority: 1
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(2000),
        runtime=growing(20),
    params:
        sources=lambda wildcards: [asdict(s) for s in READ_JOBS[wildcards.name]],
        settings=lambda wildcards: {
            **config["reading"],
            "needs_change": not (REFERENCE.genome and REFERENCE.annotation),
        },
        code=fingerprint("_reading.cohorts"),
    script:
        "../../scripts/read_cohort.py"
