"""The few lines that a run ends with."""

import textwrap
from pathlib import Path

from domain_hotspots._catalogue.results import Results
from domain_hotspots._output.atomic import StrPath, write_text

SYNTHETIC = "SYNTHETIC DEMO: no gene, domain or patient here is real."
_TOP = 10


def headline(results: Results) -> str:
    hotspots, fates = results.hotspots, results.fates
    counted = fates.loc[fates["fate"] == "counted", "rows"].sum()
    flagged = (hotspots["flags"] != "").sum()
    return (
        f"Read {fates['rows'].sum():,} rows, and counted {counted:,} mutations in domain columns. "
        f"Found {_many(len(hotspots), 'hotspot')} at a false discovery rate of "
        f"{100 * results.settings['fdr']:g}%"
        + (f", {flagged:,} of them flagged as possible artefacts." if flagged else ".")
    )


def silent_control(results: Results) -> str:
    """What the same steps find in silent mutations, which should hold next to no hotspot."""
    mutations, silent = results.tumours[["mutations", "silent"]].sum()
    if not silent:
        return "The input has no silent mutations, so the silent control could not run."
    if "silent" in results.settings["mutations"]["classes"]:
        return "Silent mutations are counted in this run, so they cannot serve as a control."
    false, found = len(results.silent_hotspots), len(results.hotspots)
    result = (
        f"The silent control: the same test calls {_many(false, 'column')} "
        f"from {_many(silent, 'silent mutation')}."
    )
    if silent < mutations / 10:
        return f"{result} They are too few, beside {mutations:,} others, to say much."
    if not false:
        return f"{result} The data show no sign of recurrent artefacts."
    if false == 1:
        return f"{result} One is no cause for alarm, since a silent change can alter splicing."
    # With more mutations there are more chances of a false call.
    likely = round(false * mutations / silent)
    if likely > found / 2:
        return f"{result} At that rate most of the hotspots could be artefacts: mind the flags."
    return f"{result} At that rate about {likely:,} of the {found:,} hotspots could be artefacts."


def write_summary(folder: StrPath, output: StrPath) -> None:
    results = Results(Path(folder))
    top = results.hotspots.head(_TOP)
    table = [["domain", "column", "count", "expected", "q", "leading residues"]]
    for row in top.to_dict("records"):
        leading = "; ".join(row["leading_residues"].split("; ")[:3])
        table.append(
            [
                *(row["domain_name"], str(row["position"]), str(row["count"])),
                *(f"{row['expected']:.2g}", f"{row['q_value']:.1g}"),
                leading + (f"  [{row['flags']}]" if row["flags"] else ""),
            ]
        )
    widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
    paragraphs = [
        SYNTHETIC if results.provenance["synthetic"] else "",
        textwrap.fill(f"{headline(results)} {silent_control(results)}", 100),
        "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)
        * bool(len(top)),
        f"The published two-stage procedure, which over-calls across a proteome, calls "
        f"{_many(len(results.two_stage), 'column')}.",
        f"Results are in {folder}: open report.html, or hotspots.tsv.",
    ]
    write_text("\n\n".join(filter(None, paragraphs)) + "\n", output)


def _many(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + "s" * (number != 1)
