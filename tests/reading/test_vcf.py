from support.mutations import tsv

from domain_hotspots._reading.files import read_file

HEADER = (
    "##fileformat=VCFv4.2\n"
    '##INFO=<ID=CSQ,Number=.,Type=String,Description="From VEP. '
    'Format: Allele|Consequence|SYMBOL|Feature|HGVSp|CANONICAL">\n'
)
G12D = "T|missense_variant|KRAS|ENST1|p.Gly12Asp|YES"
G12V = "A|missense_variant|KRAS|ENST1|p.Gly12Val|YES"


def read(folder, samples, records, names):
    fixed = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *samples]
    lines = [
        ["12", 100 + number, ".", "C", alt, ".", "PASS", f"CSQ={effects}", "GT", *genotypes]
        for number, (alt, effects, *genotypes) in enumerate(records)
    ]
    (folder / "a.vcf").write_text(HEADER + tsv([fixed, *lines]))
    return [tuple(row.values()) for row in read_file(folder / "a.vcf").select(names).to_pylist()]


def test_the_normal_is_not_a_patient_and_what_it_carries_is_not_somatic(tmp_path):
    records = [("T", G12D, "0/0", "0/1"), ("T", G12D, "0/1", "0/1"), ("T", G12D, "0/0", "0/0")]
    assert read(tmp_path, ["case_normal", "case"], records, ["patient", "fate"]) == [
        ("case", None),
        ("case", "not_somatic"),
        ("case", "not_in_tumour"),
    ]


def test_each_tumour_gets_the_allele_that_it_carries(tmp_path):
    records = [("T,A", f"{G12D},{G12V}", "0/2", "./.", "0/1")]
    assert read(tmp_path, "abc", records, ["patient", "alt_aa"]) == [("a", "V"), ("c", "D")]


def test_the_canonical_transcript_stands_for_the_others(tmp_path):
    records = [("T", f"T|missense_variant|KRAS|ENST2|p.Gly50Asp|,{G12D}", "0/1")]
    assert read(tmp_path, "a", records, ["position", "other_changes"]) == [(12, "ENST2:G50")]
