import pandas as pd
import pytest
from support.tables import read_tsv

from domain_hotspots import UserError
from domain_hotspots._counting.count import count_mutations
from domain_hotspots._counting.filters import fails_filter
from domain_hotspots._counting.mutations import write_mutations
from domain_hotspots._reference.alignments import Alignment
from domain_hotspots._reference.columns import walk

KEEP = ["wga", "native_wga_mix", "nonpreferredpair", "gapfiller"]
# Residues 3, 4 and 6 of P1 fill columns 1 to 3, and 5 is an insertion. P2's 11 fills column 2.
HITS = [
    Alignment("P1", "PF1", "Toy", 4, 30.0, 1, 3, "ACdE"),
    Alignment("P2", "PF1", "Toy", 4, 30.0, 2, 11, "CE"),
]
ROW = {
    "cohort": "A",
    "file": "a.maf",
    "patient": "TCGA-AA-0001",
    "protein": "P1",
    "residue": 4,
    "class": "missense",
    "filter": "PASS",
    "patient_from": "barcode",
    **dict.fromkeys(["fate", "symbol", "alt_aa", "center", "ref_allele", "alt_allele"]),
    **dict.fromkeys(["sample", "normal_sample", "panel", "gene", "chromosome", "start"]),
}
UNKNOWN = {"protein": None, "residue": None, "fate": "unknown_gene"}


def count(folder, changes, classes=("missense",)):
    rows = pd.DataFrame([ROW | change for change in changes], columns=list(ROW))
    rows.astype(dict.fromkeys(ROW, "str") | {"residue": "Int32", "start": "Int64"}).to_parquet(
        folder / "placed"
    )
    walk(HITS).to_parquet(folder / "columns")
    pd.DataFrame({"domain": ["PF1"], "model_length": [4]}).to_parquet(folder / "domains")
    count_mutations(
        *(folder / name for name in ["placed", "columns", "domains", "domains"]),
        tables=[],
        given_panels=[],
        study_panels=[],
        infer_patients=True,
        cohorts=["A", "B"],
        classes=classes,
        keep_filters=KEEP,
        min_usable=0.1,
        **{
            name: folder / name
            for name in ["row_fates", "fates", "events", "counts", "samples", "panels"]
        },
    )
    write_mutations(*(folder / name for name in ["placed", "row_fates", "mutations"]))
    fates = pd.read_parquet(folder / "mutations")["fate"].tolist()
    return fates, pd.read_parquet(folder / "counts")["count"].tolist()


@pytest.mark.parametrize("verdict", ["PASS", "pass", ".", "", "wga", "gapfiller,native_wga_mix"])
def test_harmless_filters_pass(verdict):
    assert not fails_filter(verdict, KEEP)


@pytest.mark.parametrize("verdict", ["oxog", "oxog,wga", "wga;StrandBias", "PASS;germline"])
def test_any_other_reason_fails_unless_all_are_kept(verdict):
    assert fails_filter(verdict, KEEP)
    assert not fails_filter(verdict, ["*"])


def test_every_row_gets_the_first_fate_that_applies(tmp_path):
    cases = [
        ({"filter": "oxog"}, "failed_filter"),
        ({"class": "silent"}, "other_class"),
        ({}, "counted"),
        ({}, "duplicate"),
        ({"cohort": "B"}, "duplicate"),
        ({"patient": "p2", "filter": "wga"}, "counted"),
        ({"protein": "P2", "residue": 11}, "counted"),
        ({"residue": 6}, "counted"),
        ({"residue": 5}, "domain_insertion"),
        ({"residue": 7}, "outside_domain"),
        ({"protein": "P3"}, "outside_domain"),
        (UNKNOWN, "unknown_gene"),
        (UNKNOWN | {"fate": "malformed_row", "filter": "oxog"}, "malformed_row"),
    ]
    fates, counts = count(tmp_path, [change for change, _ in cases])
    assert fates == [fate for _, fate in cases]
    assert counts == [0, 3, 1, 0]
    assert read_tsv(tmp_path / "fates")["rows"].sum() == len(cases)


def test_a_patient_in_two_cohorts_is_an_event_of_each_but_pooled_once(tmp_path):
    count(tmp_path, [{}, {}, {"cohort": "B"}, {"class": "silent"}])
    events = pd.read_parquet(tmp_path / "events")[["track", "cohort", "pooled"]]
    assert events.to_numpy().tolist() == [
        ["counted", "A", True],
        ["counted", "B", False],
        ["silent", "A", True],
    ]


def test_a_patient_counts_once_per_residue_across_classes(tmp_path):
    rows = [{}, {"class": "nonsense"}, {"class": "nonsense", "patient": "p2"}]
    assert count(tmp_path, rows, ["missense", "nonsense"])[1] == [0, 2, 0, 0]


def test_no_rows_give_zeros(tmp_path):
    assert count(tmp_path, []) == ([], [0, 0, 0, 0])
    assert read_tsv(tmp_path / "fates")["rows"].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        (UNKNOWN, "unknown_gene.*species"),
        ({"filter": "low_depth"}, "'low_depth'.*keep_filters"),
        ({"class": "other", "residue": None}, "none of its 30 rows is a coding"),
    ],
)
def test_a_cohort_that_almost_vanishes_stops_the_run(tmp_path, fault, reason):
    with pytest.raises(UserError, match=rf"Cohort B \(a.maf\).*{reason}"):
        count(tmp_path, [fault | {"cohort": "B"}] * 30)
