"""Every table that passes between stages or goes to people. docs/outputs.md is held to this file.

Stored columns keep their released names: `residue` is a place in a reference protein, and
`position` a domain column. They keep their places too, so a new column comes last. Any field may be
missing where its meaning does not apply.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pyarrow as pa

# Arrow's names for the types.
TEXT, BOOL, INT32, INT, FLOAT32, FLOAT = "string", "bool", "int32", "int64", "float32", "float64"


@dataclass(frozen=True)
class Field:
    name: str
    type: str
    meaning: str
    base: int | None = None
    """For a coordinate, the number of the first."""


@dataclass(frozen=True)
class Table:
    fields: tuple[Field, ...]

    def __getitem__(self, name: str) -> Field:
        return self.fields[self.names.index(name)]

    @property
    def names(self) -> list[str]:
        return [field.name for field in self.fields]

    def of_type(self, *types: str) -> list[str]:
        return [field.name for field in self.fields if field.type in types]

    def only(self, *names: str) -> list[Field]:
        return [self[name] for name in names]

    def without(self, *names: str) -> "Table":
        return Table(tuple(field for field in self.fields if field.name not in names))

    def arrow(self) -> "pa.Schema":
        import pyarrow as pa  # The Snakefile imports this module.

        return pa.schema((field.name, pa.type_for_alias(field.type)) for field in self.fields)


def _table(*fields: Field) -> Table:
    return Table(fields)


_COHORT = Field("cohort", TEXT, "The cohort's name")
_SAMPLE = Field("sample", TEXT, "The sample's id")
_PATIENT = Field("patient", TEXT, "The patient's id")
_GENE = Field("gene", TEXT, "The gene's current symbol")
_PROTEIN = Field("protein", TEXT, "The reference protein's accession")
_RESIDUE = Field("residue", INT32, "The place in the reference protein", base=1)
_REF_AA = Field("ref_aa", TEXT, "The reference protein's amino acid there")
_DOMAIN = Field("domain", TEXT, "The domain's accession, without its version")
_DOMAIN_NAME = Field("domain_name", TEXT, "The domain's name")
_POSITION = Field("position", INT, "The domain column", base=1)
_COUNT = Field("count", INT, "Its mutations, once for each patient and residue")
_EXPECTED = Field("expected", FLOAT, "The mean of its null")
_CHANGES = Field("changes", TEXT, "Each change with its count. A patient's first row gives it")
_COHORTS = Field("cohorts", TEXT, "Each cohort with its count. A patient is given to their first")
_FLAGS = Field("flags", TEXT, "Signs of an artefact, joined by `;`")
_SUPPORT = Field("support", TEXT, "`own`, `homologue`, `column` or `none`")
_PATIENT_FROM = Field("patient_from", TEXT, "How the patient was found")
_DESCRIPTION = Field("description", TEXT, "Its name in words, or empty")
_LFDR = Field("lfdr", FLOAT, "The published procedure's local false discovery rate")
_STAGE = Field("stage", TEXT, "`screening` if the count reaches D, and otherwise `lfdr`")
_TWO_STAGE = Field("two_stage", BOOL, "Whether the published procedure calls it")

# The reference ------------------------------------------------------------------------------------

PROTEINS = _table(_PROTEIN, _GENE, Field("sequence", TEXT, "Its amino acids"), _DESCRIPTION)
GENE_NAMES = _table(
    Field("name", TEXT, "A name or id of a gene, in capitals"),
    Field("kind", TEXT, "`id`, `symbol`, `previous` or `alias`"),
    replace(_GENE, name="symbol"),
    _PROTEIN,
)
TRANSLATIONS = _table(
    Field("transcript", TEXT, "A transcript's or a translation's id"),
    Field("gene_id", TEXT, "Its gene's id"),
    Field("sequence", TEXT, "Its amino acids"),
)
CODING = _table(_PROTEIN, Field("bases", TEXT, "Three for each residue, with no stop codon"))
DOMAIN_MODELS = _table(
    _DOMAIN, _DOMAIN_NAME, Field("model_length", INT, "Its number of columns"), _DESCRIPTION
)
ALIGNED_RESIDUES = _table(
    _DOMAIN,
    Field("position", INT32, "The domain column, or missing for an insertion", base=1),
    _PROTEIN,
    _RESIDUE,
)
PANELS = _table(Field("panel", TEXT, "A panel's name, or `P+Q` for two"), _PROTEIN)

# Mutations ----------------------------------------------------------------------------------------

_TUMOUR = _table(
    Field("tumour_depth", INT32, "The tumour's reads at the base"),
    Field("tumour_alt_reads", INT32, "Those that have the allele"),
    Field("normal_depth", INT32, "The normal's reads at the base"),
    Field("normal_alt_reads", INT32, "Those that have the allele"),
    Field("tumour_vaf", FLOAT32, "The allele's fraction in the tumour"),
    Field("population_af", FLOAT32, "Its frequency in a population database"),
    Field("normal_sample", TEXT, "The matched normal's id"),
    _PATIENT_FROM,
    Field("panel", TEXT, "What was sequenced in the patient: a panel, `P+Q` or `exome`, if stated"),
)
READ_ROWS = _table(
    _COHORT,
    Field("file", TEXT, "The file that the row is from"),
    Field("row", INT, "Its place among the file's data rows", base=1),
    _SAMPLE,
    _PATIENT,
    Field("gene", TEXT, "The gene as written, or as translated from coordinates"),
    Field("gene_id", TEXT, "Its id, likewise"),
    Field("class", TEXT, "`missense`, `silent`, `nonsense`, `inframe`, `frameshift` or `other`"),
    Field("change", TEXT, "The protein change as written, or as translated"),
    Field("ref_aa", TEXT, "The amino acid that the change replaces"),
    Field("aa_position", INT32, "Its place, in the file's own numbering", base=1),
    Field("alt_aa", TEXT, "The new amino acid"),
    Field("transcript", TEXT, "The transcript that numbers the change"),
    Field("protein_length", INT32, "The length of that transcript's protein"),
    Field("other_changes", TEXT, "The same mutation on the other transcripts that the row lists"),
    Field("chromosome", TEXT, "The chromosome"),
    Field("start", INT, "The first base", base=1),
    Field("ref_allele", TEXT, "The reference bases"),
    Field("alt_allele", TEXT, "The tumour's bases"),
    Field("build", TEXT, "The genome build that the file states"),
    Field("filter", TEXT, "The caller's FILTER"),
    Field("center", TEXT, "The sequencing centre"),
    *_TUMOUR.fields,
    Field("fate", TEXT, "What became of the row"),
)
MUTATIONS = _table(
    *(
        replace(field, name="protein_position") if field.name == "aa_position" else field
        for field in READ_ROWS.without("protein_length", "other_changes", *_TUMOUR.names).fields
    ),
    replace(_GENE, name="symbol"),
    _PROTEIN,
    _RESIDUE,
    Field("route", TEXT, "How the residue was found"),
    *_TUMOUR.fields,
)
SAMPLES = _table(
    _COHORT,
    _SAMPLE,
    _PATIENT,
    Field("panel", TEXT, "The sample's panel, if one is stated"),
    _PATIENT_FROM,
    Field("files", TEXT, "Its files, joined by `; `"),
)
FATES = _table(_COHORT, READ_ROWS["fate"], Field("rows", INT, "The rows that met it"))
COLUMN_COUNTS = _table(_DOMAIN, _POSITION, _COUNT)

# The catalogues -----------------------------------------------------------------------------------

PROTEIN_HOTSPOTS = _table(
    _GENE,
    _PROTEIN,
    _RESIDUE,
    _REF_AA,
    _COUNT,
    _EXPECTED,
    Field("lfdr", FLOAT, "The chance that it is no hotspot"),
    Field("q_value", FLOAT, "The least false discovery rate at which it is called"),
    replace(_DOMAIN, meaning="The domain in which it fills a column. Of nested ones, the best"),
    _POSITION,
    _CHANGES,
    _COHORTS,
    _FLAGS,
    Field("also_numbered", TEXT, "The other numbers that the input gave it, commonest first"),
)
HOTSPOTS = _table(
    _DOMAIN,
    _DOMAIN_NAME,
    _POSITION,
    Field(
        "evidence", TEXT, "What is significant: the pooled `column`, a `residue` of it, or `both`"
    ),
    _COUNT,
    _EXPECTED,
    Field("q_value", FLOAT, "The least false discovery rate at which it is called, by either test"),
    Field("leading_residues", TEXT, "Its five most mutated residues, each with its count"),
    Field("genes", INT, "The number of genes with a mutation in it"),
    _COHORTS,
    _TWO_STAGE,
    _FLAGS,
)
HOTSPOT_RESIDUES = _table(
    *(_DOMAIN, _DOMAIN_NAME, _POSITION, _GENE, _PROTEIN, _RESIDUE, _REF_AA, _COUNT, _EXPECTED),
    Field("p_value", FLOAT, "That of its own count, not adjusted"),
    Field("rare", BOOL, "True if it is not called itself"),
    *(_CHANGES, _COHORTS, _SUPPORT, _FLAGS),
)
HOTSPOT_PATIENTS = _table(
    *(_GENE, _PROTEIN, _RESIDUE),
    Field("change", TEXT, "The patient's change, in the reference's numbering"),
    replace(_DOMAIN, meaning="The domain of the best hotspot column that the residue fills"),
    *(_POSITION, _SUPPORT, _COHORT, _PATIENT),
)
COLUMN_TESTS = _table(
    _COUNT,
    _EXPECTED,
    Field("s", FLOAT, "That mean, relative to the background's"),
    Field("theta", FLOAT, "The null's spread that grows with the mean"),
    Field("phi", FLOAT, "Its spread that grows with the mean's square"),
    Field("p_value", FLOAT, "That of the column's whole count, not adjusted"),
    HOTSPOTS["q_value"],
    Field("hotspot", BOOL, "Whether the column is called"),
    Field("column_support", BOOL, "Whether it has an excess without called and flagged residues"),
)
SILENT_COLUMN_TESTS = _table(
    *(
        Field(f"silent_{field.name}", field.type, f"As `{field.name}`, in the silent control")
        for field in COLUMN_TESTS.without("column_support").fields
    )
)
TUMOURS = _table(
    _COHORT,
    _PATIENT,
    Field("mutations", INT, "The patient's mutations of the counted classes"),
    Field("silent", INT, "Their silent mutations"),
    Field("hypermutated", BOOL, "Whether their density is over ten times the run's median"),
    Field("proteins_covered", INT, "The proteins that were sequenced in the patient"),
)
FITS = _table(
    Field("mutation_set", TEXT, "`counted`, or `silent` for the control"),
    replace(_COHORT, meaning="The cohort, or empty for the whole run"),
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
)

# The published procedure --------------------------------------------------------------------------

TWO_STAGE = _table(_DOMAIN, _DOMAIN_NAME, _POSITION, _COUNT, _LFDR, _STAGE)
DOMAINS = _table(
    _DOMAIN,
    Field("N", INT, "Its number of columns"),
    Field("K", INT, "Its largest count"),
    Field("model", TEXT, "The null, as set"),
    Field("cutoff_rule", TEXT, "`c1`, `c2` or `fixed`"),
    Field("eta", FLOAT, "The null's zero inflation"),
    Field("lambda", FLOAT, "Its rate"),
    Field("theta", FLOAT, "Its dispersion"),
    Field("pi0", FLOAT, "The share of null columns"),
    Field("C", INT, "The cut-off"),
    Field("D", INT, "The screening threshold"),
    Field("one_stage", INT, "The columns that the one-stage procedure calls"),
    Field("two_stage", INT, "The columns that the two-stage procedure calls"),
    Field("storey", INT, "The columns that Storey's procedure calls"),
    Field("status", TEXT, "`ok`, or why there is no fit"),
    Field("converged", BOOL, "False if the fit stopped at its limit of steps"),
    _DOMAIN_NAME,
    Field("hotspots", INT, "Its columns in `hotspots.tsv`"),
)
POSITIONS = _table(
    *COLUMN_COUNTS.fields,
    _LFDR,
    Field("p_value_two_stage", FLOAT, "The p-value under the published null"),
    Field("one_stage", BOOL, "Whether the one-stage procedure calls it"),
    _TWO_STAGE,
    Field("storey", BOOL, "Whether Storey's procedure calls it"),
    _STAGE,
    *COLUMN_TESTS.only("expected", "s", "theta"),
    *SILENT_COLUMN_TESTS.only("silent_count", "silent_expected", "silent_s", "silent_theta"),
    *COLUMN_TESTS.only("p_value", "q_value", "hotspot"),
    *SILENT_COLUMN_TESTS.only("silent_p_value", "silent_q_value", "silent_hotspot"),
    *COLUMN_TESTS.only("phi", "column_support"),
    SILENT_COLUMN_TESTS["silent_phi"],
)

# What `annotate` adds -----------------------------------------------------------------------------

ANNOTATIONS = _table(
    replace(READ_ROWS["class"], name="mutation_class"),
    replace(_PROTEIN, name="reference_protein"),
    replace(_RESIDUE, name="reference_residue"),
    _DOMAIN,
    _DOMAIN_NAME,
    replace(_POSITION, name="column"),
    Field("hotspot", BOOL, "Whether `support` is other than `none`. Empty if there was no test"),
    Field("q_value", FLOAT, "The column's, or that of a called residue in no column"),
    Field("hotspot_flags", TEXT, "The residue's flags if it is called, and otherwise the column's"),
    Field("column_count", INT, "The column's count in the run"),
    Field("best_known", TEXT, "The commonest change of the column's most mutated residue"),
    Field("best_known_count", INT, "That change's count"),
    Field("placement", TEXT, "`in_column`, or a fate"),
    _SUPPORT,
    Field("residue_count", INT, "The residue's count in the run"),
)

RESULTS = {
    "protein_hotspots.tsv": PROTEIN_HOTSPOTS,
    "hotspots.tsv": HOTSPOTS,
    "hotspot_residues.tsv": HOTSPOT_RESIDUES,
    "hotspot_patients.tsv": HOTSPOT_PATIENTS,
    "silent_protein_hotspots.tsv": PROTEIN_HOTSPOTS,
    "silent_hotspots.tsv": HOTSPOTS.without("two_stage"),
    "cohort_protein_hotspots.tsv": _table(_COHORT, *PROTEIN_HOTSPOTS.fields),
    "cohort_hotspots.tsv": _table(_COHORT, *HOTSPOTS.without("two_stage").fields),
    "fits.tsv": FITS,
    "samples.tsv": SAMPLES,
    "tumours.tsv": TUMOURS,
    "fates.tsv": FATES,
    "mutations.parquet": MUTATIONS,
    "two_stage.tsv": TWO_STAGE,
    "domains.tsv": DOMAINS,
    "positions.parquet": POSITIONS,
    "reference/proteins.parquet": PROTEINS,
    "reference/gene_names.parquet": GENE_NAMES,
    "reference/translations.parquet": TRANSLATIONS,
    "reference/coding.parquet": CODING,
    "reference/domains.parquet": DOMAIN_MODELS,
    "reference/columns.parquet": ALIGNED_RESIDUES,
    "reference/panels.parquet": PANELS,
}
