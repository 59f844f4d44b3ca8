"""Imports run one way, from later stages to earlier ones."""

import re

from support.commands import ROOT

PACKAGE = ROOT / "src/domain_hotspots"
ORDER = [
    *(
        "_version",
        "_errors",
        "_fates",
        "_schemas",
        "_job",
        "_cores",
        "_stats",
        "_io",
        "_charts",
        "_inputs",
        "_workflow",
        "_demo",
    ),
    *("_reference", "_patients", "_mutations", "_mapping", "_hotspots", "_two_stage", "_results"),
    *("_report", "_validation", "_cli", "_api"),
]


def test_no_stage_imports_a_later_one_and_only_the_launcher_and_the_hooks_import_snakemake():
    files = [path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE or path.stem in ORDER]
    assert {path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in files} == set(ORDER)
    for path in files:
        stage, text = path.relative_to(PACKAGE).parts[0].removesuffix(".py"), path.read_text()
        imported = set(re.findall(r"from domain_hotspots\.(\w+)", text))
        assert imported <= set(ORDER[: ORDER.index(stage) + 1]), path
        assert (
            path.match("_cli/run.py")
            or path.match("_workflow/hooks.py")
            or not re.search(r"(from|import) snakemake", text)
        ), path
        assert stage != "_stats" or imported <= {"_stats", "_errors"}, path
