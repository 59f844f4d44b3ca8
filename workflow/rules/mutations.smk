from domain_hotspots._inputs.read_jobs import declared, job_inputs, plan_jobs

READ_JOBS = plan_jobs(SOURCES, DOWNLOADS.links)
READ_TABLES = [WORK / "read" / f"{name}.parquet" for name in READ_JOBS]


rule read_cohort:
    input:
        files=lambda wildcards: declared(job_inputs(READ_JOBS[wildcards.name])),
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
        # Not in `params`, where a new job beside this one would rerun it.
        read_jobs=len(READ_JOBS),
    params:
        sources=lambda wildcards: [asdict(s) for s in READ_JOBS[wildcards.name]],
        files=lambda wildcards: job_inputs(READ_JOBS[wildcards.name]),
        settings=lambda wildcards: {
            **config["reading"],
            "needs_change": not (REFERENCE.exons or REFERENCE.genome and REFERENCE.annotation),
        },
        store=lambda wildcards: str(WORK / "cohorts"),
        code=fingerprint("_mutations.cohorts"),
    script:
        "../../scripts/read_cohort.py"
