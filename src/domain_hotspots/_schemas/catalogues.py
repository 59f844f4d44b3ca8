"""The caller's tables."""

from dataclasses import replace

from domain_hotspots._schemas.fields import (
    BOOL,
    CHANGES,
    COHORT,
    COHORTS,
    COUNT,
    DOMAIN,
    DOMAIN_NAME,
    EXPECTED,
    FLAGS,
    FLOAT,
    GENE,
    IN_TWO_STAGE,
    INT,
    PATIENT,
    POSITION,
    PROTEIN,
    REF_AA,
    RESIDUE,
    SAMPLE,
    SUPPORT,
    TEXT,
    Field,
    table,
)

# The fields that name a residue, and a domain column.
RESIDUE_KEY, COLUMN_KEY = ["protein", "residue"], ["domain", "position"]
# What a residue may claim, best first: a call of its own, a homologue's, its column's, or nothing.
SUPPORTS = ["own", "homologue", "column", "none"]

SEQUENCED = Field("sequenced", INT, "The patients in whom it could have been seen")
_REASONS = Field("reasons", TEXT, "What raised its prior, strongest first")

PROTEIN_HOTSPOTS = table(
    GENE,
    PROTEIN,
    RESIDUE,
    REF_AA,
    COUNT,
    EXPECTED,
    Field("lfdr", FLOAT, "The chance that it is no hotspot"),
    Field("q_value", FLOAT, "The least false discovery rate at which it is called"),
    replace(DOMAIN, meaning="The domain in which it fills a column. Of nested ones, the best"),
    POSITION,
    CHANGES,
    COHORTS,
    FLAGS,
    Field("also_numbered", TEXT, "The other numbers that the input gave it, commonest first"),
    SEQUENCED,
    _REASONS,
    Field("flag_evidence", TEXT, "Each flag, with the numbers that raised it"),
)
CANDIDATES = table(*PROTEIN_HOTSPOTS.fields, SUPPORT)
# These follow the other columns of the residues' catalogues, in a run with an atlas.
ATLAS_COLUMNS = table(
    Field("atlas_count", INT, "Its count in the atlas"),
    Field("atlas_lfdr", FLOAT, "Its `lfdr` in the atlas, or empty if nobody there has it mutated"),
    Field("needs_atlas", BOOL, "Whether it is called, and would not be without the atlas"),
    Field("new_to_atlas", BOOL, "Whether it is called here, and not in the atlas"),
)
RESIDUES = table(
    *(GENE, PROTEIN, RESIDUE, REF_AA, COUNT, SEQUENCED, EXPECTED),
    Field("p_value", FLOAT, "That of its own count, not adjusted"),
    Field("prior", FLOAT, "The chance that it is a hotspot, before its own count is seen"),
    *PROTEIN_HOTSPOTS.only("lfdr", "q_value"),
    Field("called", BOOL, "Whether it is in `protein_hotspots.tsv`"),
    FLAGS,
    replace(_REASONS, meaning="What raised its prior, if its `lfdr` is 0.9 or less"),
    SUPPORT,
)
HOTSPOTS = table(
    DOMAIN,
    DOMAIN_NAME,
    POSITION,
    Field(
        "evidence", TEXT, "What is significant: the pooled `column`, a `residue` of it, or `both`"
    ),
    COUNT,
    EXPECTED,
    Field("q_value", FLOAT, "The least false discovery rate at which it is called, by either test"),
    Field("leading_residues", TEXT, "Its five most mutated residues, each with its count"),
    Field("genes", INT, "The number of genes with a mutation in it"),
    COHORTS,
    IN_TWO_STAGE,
    FLAGS,
    replace(SEQUENCED, meaning="The patients in whom any of its proteins was sequenced"),
)
HOTSPOT_RESIDUES = table(
    *(DOMAIN, DOMAIN_NAME, POSITION, GENE, PROTEIN, RESIDUE, REF_AA, COUNT, EXPECTED),
    RESIDUES["p_value"],
    Field("rare", BOOL, "True if it is not called itself"),
    *(CHANGES, COHORTS, SUPPORT, FLAGS, SEQUENCED),
)
HOTSPOT_PATIENTS = table(
    *(GENE, PROTEIN, RESIDUE),
    Field("change", TEXT, "The patient's change, in the reference's numbering"),
    replace(DOMAIN, meaning="The domain of the best hotspot column that the residue fills"),
    *(POSITION, SUPPORT, COHORT, PATIENT, SAMPLE),
)
COLUMN_TESTS = table(
    COUNT,
    EXPECTED,
    Field("s", FLOAT, "That mean, relative to the background's"),
    Field("theta", FLOAT, "The null's spread that grows with the mean"),
    Field("phi", FLOAT, "Its spread that grows with the mean's square"),
    Field("p_value", FLOAT, "That of the column's whole count, not adjusted"),
    HOTSPOTS["q_value"],
    Field("hotspot", BOOL, "Whether the column is called"),
    Field("column_support", BOOL, "Whether it has an excess without called and flagged residues"),
)
SILENT_COLUMN_TESTS = table(
    *(
        Field(f"silent_{field.name}", field.type, f"As `{field.name}`, in the silent control")
        for field in COLUMN_TESTS.without("column_support").fields
    )
)
TUMOURS = table(
    COHORT,
    PATIENT,
    Field("mutations", INT, "The patient's mutations of the counted classes"),
    Field("silent", INT, "Their silent mutations"),
    Field("hypermutated", BOOL, "Whether their density is over ten times the run's median"),
    Field("proteins_covered", INT, "The proteins that were sequenced in the patient"),
)
_FEATURES = {
    "protein": "another hotspot in the protein",
    "density": "the density of the protein's other hotspots",
    "region": "a hotspot within 20 residues",
    "near": "a hotspot within 4 residues",
    "homologue": "a hotspot at a homologue",
    "closeness": "how alike that homologue is",
    "conserved": "its conservation, in a protein with another hotspot",
    "burden": "the protein's excess of mutations",
}
_ATLAS_FEATURES = {
    **{f"atlas_{name}": f"{_FEATURES[name]}, in the atlas" for name in list(_FEATURES)[:-1]},
    "atlas_own": "the residue's own posterior in the atlas",
}
FITS = table(
    Field("mutation_set", TEXT, "`counted`, or `silent` for the control"),
    replace(COHORT, meaning="The cohort, or empty for the whole run"),
    Field("mutations", INT, "The mutations that were fitted"),
    Field("proteins", INT, "The proteins that were sequenced"),
    Field("proteins_with_bases", INT, "Those of them that have a coding sequence"),
    Field("mutability", TEXT, "`amino acids`, `trinucleotides` or `pentanucleotides`"),
    Field("bits_amino_acids", FLOAT, "That model's gain on a flat rate, per held-out mutation"),
    Field("bits_trinucleotides", FLOAT, "The same for trinucleotides"),
    Field("bits_pentanucleotides", FLOAT, "The same for pentanucleotides"),
    Field("s", FLOAT, "The null's mean, relative to the background's"),
    COLUMN_TESTS["theta"],
    COLUMN_TESTS["phi"],
    Field("patients_needed", INT, "The count that an average residue needs, with no other hotspot"),
    Field("fault", TEXT, "Why the fit may not be trusted, if so"),
    Field("flags_checked", TEXT, "The flags for which the run's input has the evidence"),
    Field("intercept", FLOAT, "That of the prior's formula"),
    *(
        Field(f"weight_{name}", FLOAT, f"The weight of {meaning}")
        for name, meaning in (_FEATURES | _ATLAS_FEATURES).items()
    ),
)
