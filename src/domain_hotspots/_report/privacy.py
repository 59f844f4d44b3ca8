"""Keeping patients' and samples' ids out of the page, which people pass around."""

import re
from collections.abc import Iterable
from pathlib import PurePath
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from domain_hotspots._report.run import Run

# Messages cut a long name short at this length.
_SHOWN = 40
_WHOLE = r"(?<![^\W_]){}(?![^\W_])"
# An id such as 12 or A is left where it is part of a number, or leads a phrase: "12 rows".
_PLAIN = re.compile(r"\d{1,3}|[A-Za-z]")
_UNLESS_PROSE = r"(?<!\d[,.]){}(?![,.]\d|%| (?!(?:and|are|is|has|was)\b)[a-z])"


class Mask:
    """Puts "[id 1]", "[id 2]" and so on in place of ids, each always as the same number."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._ids = {form for name in ids for form in (name, name[:_SHOWN]) if form}
        self.hidden: dict[str, str] = {}

    def __call__(self, text: str) -> str:
        present = sorted((name for name in self._ids if name in text), key=len, reverse=True)
        patterns = [
            _WHOLE.format(_UNLESS_PROSE.format(name) if _PLAIN.fullmatch(name) else re.escape(name))
            for name in present
        ]
        return re.sub("|".join(patterns), self._placeholder, text) if patterns else text

    def _placeholder(self, match: re.Match[str]) -> str:
        return self.hidden.setdefault(match[0], f"[id {len(self.hidden) + 1}]")


def private_names(run: "Run") -> set[str]:
    """Every id, and the names of files and cohorts that stand for a single person."""
    samples = run.samples
    ids = {*samples["sample"].tolist(), *samples["patient"].tolist()}
    for name in ("sample", "patient", "normal_sample"):
        ids.update(run.rows[name].cat.categories.tolist())
    # Patients of different cohorts who share an id are known as COHORT:ID.
    ids |= {name.partition(":")[2] for name in ids}

    files = samples.assign(file=samples["files"].str.split("; ")).explode("file")
    patients = files.groupby("file")["patient"].nunique()
    paths = {
        entry["path"]
        for entry in run.provenance["inputs"]
        if entry["role"] == "mutations" and entry.get("dialect") != "samples"
    } - set(patients.index[patients > 1])
    sizes = samples.groupby("cohort")["patient"].nunique().reindex(run.cohorts, fill_value=0)
    named_by_file = {name for name in sizes.index[sizes < 2] if any(name in p for p in paths)}
    return ids | paths | {PurePath(path).name for path in paths} | named_by_file
