CALLER_INPUT = {
    "mutations": rules.map_mutations.output.mutations,
    "reference": [
        rules.index_proteins.output.proteins,
        rules.index_columns.output.domains,
        rules.index_columns.output.columns,
        rules.index_proteins.output.coding,
        rules.map_mutations.output.panels,
    ],
}
CALLER_SETTINGS = {"fdr": config["fdr"], "classes": config["mutations"]["classes"]}


rule call_hotspots:
    input:
        **ASSEMBLIES,
        atlas=rules.carry_atlas.output.residues if ATLAS else [],
        mutations=CALLER_INPUT["mutations"],
        reference=[*CALLER_INPUT["reference"], *rules.index_proteins.output],
    output:
        protein_hotspots=report(
            RESULTS / "protein_hotspots.tsv", "../report/protein_hotspots.rst", "Catalogue"
        ),
        candidates=RESULTS / "candidates.tsv",
        residues=RESULTS / "residues.parquet",
        hotspot_residues=RESULTS / "hotspot_residues.tsv",
        hotspot_patients=RESULTS / "hotspot_patients.tsv",
        indel_hotspots=RESULTS / "indel_hotspots.tsv",
        indel_patients=RESULTS / "indel_patients.tsv",
        patient_matrix=RESULTS / "patient_matrix.tsv",
        silent_protein_hotspots=RESULTS / "silent_protein_hotspots.tsv",
        silent_hotspots=RESULTS / "silent_hotspots.tsv",
        cohort_protein_hotspots=RESULTS / "cohort_protein_hotspots.tsv",
        cohort_hotspots=RESULTS / "cohort_hotspots.tsv",
        tumours=RESULTS / "tumours.tsv",
        fits=RESULTS / "fits.tsv",
        hotspots=WORK / "calls" / "hotspots.parquet",
        positions=WORK / "calls" / "positions.arrow",
    log:
        LOGS / "call_hotspots.log",
    priority: 3
    conda:
        "../../envs/domain-hotspots.yaml"
    threads: 2
    resources:
        mem_mb=growing(4000),
        runtime=growing(15),
    params:
        settings=CALLER_SETTINGS,
        also_writes="hotspots.*.bed",
    script:
        "../../scripts/call_hotspots.py"
