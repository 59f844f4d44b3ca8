"""The few lines that a run ends with."""

import pandas as pd

from domain_hotspots._output.atomic import StrPath, write_text

_TOP = 10


def write_summary(
    two_stage: StrPath, fates: StrPath, output: StrPath, *, results: str, synthetic: bool
) -> None:
    calls, rows = pd.read_csv(two_stage, sep="\t"), pd.read_csv(fates, sep="\t")
    counted = rows.loc[rows["fate"] == "counted", "rows"].sum()
    lines = ["SYNTHETIC DEMO: no gene, domain or patient here is real.", ""] if synthetic else []
    lines += [
        f"Read {rows['rows'].sum():,} rows, and counted {counted:,} in domain columns.",
        f"The two-stage procedure calls {len(calls):,} columns.",
        "",
        calls.head(_TOP).to_string(index=False),
        "",
        f"Results are in {results}",
    ]
    write_text("\n".join(lines) + "\n", output)
