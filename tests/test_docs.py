"""The manual names every setting, output column and fate, and its links and examples work."""

import doctest
import re

import pandas as pd
import pytest
from support.commands import ROOT

from domain_hotspots._config.schema import load_schema
from domain_hotspots._counting.fates import FATES

PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def named_in(page):
    return set(re.findall(r"`([^`\n]+)`", (ROOT / page).read_text()))


def test_every_setting_is_described():
    schema = load_schema("config", lambda file: ROOT / "workflow/schemas" / file)
    keys = {
        f"{key}.{inner}".rstrip(".")
        for key, section in schema["properties"].items()
        for inner in section.get("properties", [""])
    }
    assert keys - named_in("config/README.md") == set()


def test_every_output_column_and_fate_is_described(demo_results):
    tables = [pd.read_table(path) for path in demo_results.glob("*.tsv")]
    tables += [pd.read_parquet(path) for path in demo_results.glob("*.parquet")]
    assert set(FATES).union(*tables) - named_in("docs/outputs.md") == set()


def test_the_python_example():
    assert doctest.testfile(str(ROOT / "docs/two-stage.md"), module_relative=False) == (0, 4)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
