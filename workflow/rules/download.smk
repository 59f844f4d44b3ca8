wildcard_constraints:
    name="[^/]+",


# These run where Snakemake does, since compute nodes often have no network.
rule download_file:
    output:
        link=DOWNLOADS.folder / "files" / "{name}",
        receipt=DOWNLOADS.folder / "files.receipts" / "{name}.json",
    log:
        LOGS / "download" / "{name}.log",
    localrule: True
    conda:
        "../../envs/domain-hotspots.yaml"
    params:
        item=lambda wildcards: DOWNLOADS.planned[wildcards.name].as_dict(),
    script:
        "../../scripts/download.py"


rule download_folder:
    input:
        manifest=lambda wildcards: DOWNLOADS.planned[wildcards.name].inputs,
    output:
        link=directory(DOWNLOADS.folder / "folders" / "{name}"),
        receipt=DOWNLOADS.folder / "folders.receipts" / "{name}.json",
    log:
        LOGS / "download" / "{name}.log",
    localrule: True
    conda:
        "../../envs/domain-hotspots.yaml"
    params:
        item=lambda wildcards: DOWNLOADS.planned[wildcards.name].as_dict(),
    script:
        "../../scripts/download.py"


rule download:
    input:
        DOWNLOADS.links,
