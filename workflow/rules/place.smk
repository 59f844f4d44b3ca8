rule index_proteins:
    input:
        proteome=REFERENCE.proteome,
        genes=REFERENCE.genes,
        transcripts=list(REFERENCE.transcripts),
    output:
        proteins=RESULTS / "reference" / "proteins.parquet",
        gene_names=RESULTS / "reference" / "gene_names.parquet",
        translations=RESULTS / "reference" / "translations.parquet",
    log:
        LOGS / "index_proteins.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=fingerprint("_reference.index"),
    script:
        "../../scripts/index_proteins.py"


rule place_mutations:
    input:
        tables=READ_TABLES,
        proteins=rules.index_proteins.output.proteins,
        gene_names=rules.index_proteins.output.gene_names,
        translations=rules.index_proteins.output.translations,
        genome=REFERENCE.genome or [],
        annotation=REFERENCE.annotation or [],
        coding=list(REFERENCE.coding) if REFERENCE.exons else [],
        exons=REFERENCE.exons or [],
    output:
        placed=WORK / "placed.parquet",
    log:
        LOGS / "place_mutations.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(4000),
        runtime=growing(20),
    params:
        code=fingerprint("_placing.run"),
    script:
        "../../scripts/place_mutations.py"
