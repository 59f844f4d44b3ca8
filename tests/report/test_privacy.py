"""Ids leave the page, and the words around them stay."""

import pytest

from domain_hotspots._report.privacy import Mask

LONG = "patient-with-a-name-that-messages-cut-short-at-forty"


@pytest.mark.parametrize(
    ("ids", "text", "masked"),
    [
        (
            ["P1", "P12"],
            "'P12' and P1 are one, as P12 is.",
            "'[id 1]' and [id 2] are one, as [id 1] is.",
        ),
        (["P1"], "TP1 and P10 differ.", "TP1 and P10 differ."),
        (["P1"], "data/P1/P1_tumour.vcf: is empty.", "data/[id 1]/[id 1]_tumour.vcf: is empty."),
        (["AB-01", "AB-01-T"], "AB-01-T of AB-01", "[id 1] of [id 2]"),
        (["a+b (2)"], "Sample a+b (2) is odd.", "Sample [id 1] is odd."),
        ([LONG], f"A sample of '{LONG[:40]}'.", "A sample of '[id 1]'."),
        (["1", "12"], "12 rows of 1,012, or 1%, or 1.5", "12 rows of 1,012, or 1%, or 1.5"),
        (
            ["1", "12"],
            "1 and 12 are one: 12.vcf, '1'.",
            "[id 1] and [id 2] are one: [id 2].vcf, '[id 1]'.",
        ),
        (["A", ""], "A sample of 'A' differs.", "A sample of '[id 1]' differs."),
    ],
)
def test_ids_are_masked_wherever_they_stand_whole(ids, text, masked):
    assert Mask(ids)(text) == masked
