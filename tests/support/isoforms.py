"""A protein and its isoforms, built by hand, and rows of a MAF on them."""

from support.mutations import random_protein

# Residues 57 and 300 are both V, so a change numbered on SHORT can match by chance.
_DRAWN = random_protein(400, 1)
PROTEIN = _DRAWN[:56] + "V" + _DRAWN[57:299] + "V" + _DRAWN[300:]
SHORT = PROTEIN[243:]
LONG = PROTEIN[:200] + random_protein(40, 2) + PROTEIN[200:]
OTHER = random_protein(400, 3)


def row(sequence, position, gene="GENE", transcript="ENST1", **cells):
    return {
        "Hugo_Symbol": gene,
        "Tumor_Sample_Barcode": "s1",
        "Variant_Classification": "Missense_Mutation",
        "HGVSp_Short": f"p.{sequence[position - 1]}{position}W",
        "Transcript_ID": transcript,
    } | cells


def at(residue):
    """The locus of a residue of PROTEIN, whose gene is one exon."""
    cells = {"Chromosome": "1", "Reference_Allele": "C", "Tumor_Seq_Allele2": "T"}
    return cells | {"Start_Position": 1000 + 3 * residue}


def typed(sequence, position, **cells):
    return row(sequence, position, transcript="", **cells)
