SEARCH = WORK / "search"
ALIGNMENTS = [REFERENCE.alignments] if REFERENCE.alignments else []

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
            code=fingerprint("_reference.search"),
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
            code=fingerprint("_reference.search"),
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
            code=fingerprint("_reference.clans"),
        script:
            "../../scripts/merge_hits.py"

    ALIGNMENTS.append(rules.merge_hits.output.alignments)


if REFERENCE.cdd:
    IS_DATABASE = REFERENCE.cdd.endswith(CDD_DATABASE)

    rule search_cdd:
        input:
            database=REFERENCE.cdd,
            proteome=REFERENCE.proteome,
        output:
            hits=WORK / "cdd" / "{scatteritem}.hits.tsv",
        log:
            LOGS / "search_cdd" / "{scatteritem}.log",
        conda:
            "../../envs/domain-hotspots.yaml"
        threads: 1
        resources:
            mem_mb=growing(8000),
            runtime=growing(240),
        params:
            code=fingerprint("_reference.cdd"),
        script:
            "../../scripts/search_cdd.py"

    rule convert_cdd_hits:
        input:
            tables=gather.proteins(rules.search_cdd.output.hits) if IS_DATABASE else [REFERENCE.cdd],
            proteome=REFERENCE.proteome,
            names=REFERENCE.cdd_names or [],
            superfamilies=REFERENCE.cdd_superfamilies or [],
        output:
            alignments=WORK / "cdd" / "alignments.tsv",
        log:
            LOGS / "convert_cdd_hits.log",
        conda:
            "../../envs/domain-hotspots.yaml"
        resources:
            mem_mb=growing(4000),
            runtime=growing(20),
        params:
            code=fingerprint("_reference.cdd"),
        script:
            "../../scripts/convert_cdd_hits.py"

    ALIGNMENTS.append(rules.convert_cdd_hits.output.alignments)


rule index_columns:
    input:
        tables=ALIGNMENTS,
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
        code=fingerprint("_reference.columns"),
    script:
        "../../scripts/index_columns.py"
