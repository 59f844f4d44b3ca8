import pytest
import yaml
from support.commands import ROOT

from domain_hotspots import UserError
from domain_hotspots._inputs.remote import Downloads
from domain_hotspots._inputs.sheet import SheetRow, given_panel_files, read_sheet, resolve_sources
from domain_hotspots._inputs.validation import load_schema

SETTINGS = {
    "gdc": "http://127.0.0.1",
    "cbioportal": "http://127.0.0.1",
    "mc3_id": "x",
    "mc3_md5": "0",
}


def resolve(source, cohort="A"):
    row = SheetRow("sheet, line 2", ROOT, cohort, source)
    return resolve_sources([row], Downloads(SETTINGS, ROOT))


@pytest.mark.parametrize(("source", "cohort"), [("mc3:luad", "lung"), ("mc3", "TCGA-LUAD")])
def test_mc3_gives_one_type_if_it_is_named(source, cohort):
    assert [(s.cohort, s.select) for s in resolve(source, cohort)] == [
        (cohort, ("project", "LUAD"))
    ]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("gdc:TCGA-LHIC", "no project LHIC. Did you mean 'LIHC'"),
        ("cbioportal:../up", "names no project or study"),
        ("ftp://127.0.0.1/a.maf", "Give an https address"),
    ],
)
def test_a_mistaken_source_is_named(source, message):
    with pytest.raises(UserError, match=f"sheet, line 2: .*{message}"):
        resolve(source)


@pytest.mark.parametrize(("preset", "projects"), [("tcga-paper", 20), ("tcga-all", 33)])
def test_the_presets_name_real_projects(preset, projects):
    rows = read_sheet(yaml.safe_load((ROOT / f"config/{preset}.yaml").read_text())["cohorts"], {})
    assert len({s.paths for s in resolve_sources(rows, Downloads(SETTINGS, ROOT))}) == projects


def test_a_project_with_a_dot_is_no_path_but_a_missing_manifest_is():
    assert resolve("gdc:BEATAML1.0-COHORT")[0].paths[0].endswith("BEATAML1.0-COHORT")
    with pytest.raises(UserError, match=r"manifest\.txt does not exist"):
        resolve("gdc:manifest.txt")


def test_the_sheet_names_a_panel_and_the_setting_finds_its_files(tmp_path):
    (sheet := tmp_path / "sheet.csv").write_text("cohort,source,Panel\nA,mc3:luad,P\n")
    rows = read_sheet(str(sheet), load_schema("cohorts", (ROOT / "workflow/schemas").joinpath))
    assert resolve_sources(rows, Downloads(SETTINGS, ROOT))[0].panel == "P"
    for name in ("P", "matrix"):
        (tmp_path / f"data_gene_panel_{name}.txt").touch()
    for setting in (str(tmp_path), [str(tmp_path / "*.txt")]):
        assert given_panel_files(setting) == [str(tmp_path / "data_gene_panel_P.txt")]
    with pytest.raises(UserError, match=r"'panels': absent\.tsv does not exist"):
        given_panel_files("absent.tsv")
