SEARCH = WORK / "search"
SEARCH_CODE = fingerprint("_reference/search", "_reference/proteome")

if REFERENCE.profiles and not REFERENCE.alignments:

    rule split_profiles:
        input:
            profiles=REFERENCE.profiles,
        output:
            shards=temp(scatter.profiles(str(SEARCH / "{scatteritem}.h3m"))),
        log:
            LOGS / "split_profiles.log",
        conda:
            "../../envs/domain-hotspots.yaml"
        resources:
            mem_mb=growing(500),
            runtime=growing(15),
        params:
            code=SEARCH_CODE,
        script:
            "../../scripts/split_profiles.py"

    rule search_profiles:
        input:
            profiles=SEARCH / "{scatteritem}.h3m",
            proteome=REFERENCE.proteome,
        output:
            hits=SEARCH / "{scatteritem}.json",
        log:
            LOGS / "search_profiles" / "{scatteritem}.log",
        conda:
            "../../envs/domain-hotspots.yaml"
        threads: 1
        resources:
            mem_mb=growing(2000),
            runtime=growing(60),
        params:
            code=SEARCH_CODE,
        script:
            "../../scripts/search_profiles.py"

    rule merge_hits:
        input:
            hits=gather.profiles(str(SEARCH / "{scatteritem}.json")),
            clans=REFERENCE.clans or [],
        output:
            alignments=SEARCH / "alignments.tsv",
        log:
            LOGS / "merge_hits.log",
        conda:
            "../../envs/domain-hotspots.yaml"
        resources:
            mem_mb=growing(2000),
            runtime=growing(10),
        params:
            code=fingerprint("_reference/clans", "_reference/alignments"),
        script:
            "../../scripts/merge_hits.py"


rule index_columns:
    input:
        tables=[REFERENCE.alignments or SEARCH / "alignments.tsv"],
        proteins=RESULTS / "reference" / "proteins.parquet",
    output:
        alignments=RESULTS / "reference" / "alignments.tsv",
        domains=RESULTS / "reference" / "domains.parquet",
        columns=RESULTS / "reference" / "columns.parquet",
    log:
        LOGS / "index_columns.log",
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        code=fingerprint("_reference/columns", "_reference/alignments"),
    script:
        "../../scripts/index_columns.py"
