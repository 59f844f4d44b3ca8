SEARCH = WORK / "search"
ALIGNMENTS = [REFERENCE.alignments] if REFERENCE.alignments else []
IS_SEARCHED = bool(REFERENCE.profiles and not REFERENCE.alignments)


rule index_proteins:
    input:
        proteome=REFERENCE.proteome,
        genes=REFERENCE.genes,
        transcripts=list(REFERENCE.transcripts),
        sequences=list(REFERENCE.coding),
    output:
        proteins=RESULTS / "reference" / "proteins.parquet",
        gene_names=RESULTS / "reference" / "gene_names.parquet",
        translations=RESULTS / "reference" / "translations.parquet",
        coding=RESULTS / "reference" / "coding.parquet",
    log:
        LOGS / "index_proteins.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        function="index_proteins",
        code=fingerprint("_reference.index"),
    script:
        "../../scripts/index_reference.py"


if IS_SEARCHED:

    rule split_profiles:
        input:
            profiles=REFERENCE.profiles,
            proteome=REFERENCE.proteome,
            pairs=REFERENCE.pairs or [],
        output:
            folder=temp(directory(SEARCH / "parts")),
            plan=SEARCH / "plan.json",
        log:
            LOGS / "split_profiles.log",
        priority: 2
        conda:
            "../../envs/domain-hotspots.yaml"
        resources:
            mem_mb=growing(1000),
            runtime=growing(15),
        params:
            parts=SEARCH_PARTS,
        script:
            "../../scripts/split_profiles.py"

    rule search_profiles:
        input:
            plan=rules.split_profiles.output.plan,
            folder=rules.split_profiles.output.folder,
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
        script:
            "../../scripts/search_profiles.py"

    rule merge_hits:
        input:
            shards=gather.profiles(str(SEARCH / "{scatteritem}.json")),
            plan=rules.split_profiles.output.plan,
            clans=REFERENCE.clans or [],
            nested=REFERENCE.nested or [],
        output:
            alignments=SEARCH / "alignments.tsv",
        log:
            LOGS / "merge_hits.log",
        conda:
            "../../envs/domain-hotspots.yaml"
        resources:
            mem_mb=growing(2000),
            runtime=growing(10),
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
            "../../envs/blast.yaml"
        threads: 1
        resources:
            mem_mb=growing(8000),
            runtime=growing(240),
        params:
            # Only named, so that the ledger sees a change in any file of the database.
            volumes=lambda wildcards: sorted(
                map(str, Path(REFERENCE.cdd).parent.glob(f"{Path(REFERENCE.cdd).stem}.*"))
            ),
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
        script:
            "../../scripts/convert_cdd_hits.py"

    ALIGNMENTS.append(rules.convert_cdd_hits.output.alignments)


rule index_columns:
    input:
        tables=ALIGNMENTS,
        proteins=rules.index_proteins.output.proteins,
        clans=REFERENCE.clans or [],
    output:
        alignments=RESULTS / "reference" / "alignments.tsv",
        domains=RESULTS / "reference" / "domains.parquet",
        columns=RESULTS / "reference" / "columns.parquet",
    log:
        LOGS / "index_columns.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(2000),
        runtime=growing(10),
    params:
        function="index_columns",
        code=fingerprint("_reference.index"),
    script:
        "../../scripts/index_reference.py"
