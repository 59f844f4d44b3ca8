"""The report, in a real browser."""

import csv
import shutil
import zipfile
from contextlib import contextmanager

import pandas as pd
import pytest
import yaml
from playwright.sync_api import expect, sync_playwright
from support.commands import snakemake
from support.mutations import tsv, write_table
from support.tables import read_tsv

NO_HOSTS = "--host-resolver-rules=MAP * ~NOTFOUND"
MARKUP = "</script><img src=x onerror=alert(1)>"
COHORTS = [MARKUP, "=1+1", "../../$(touch made){x}"]
ROWS = "#hotspots tbody tr"


@pytest.fixture(scope="module")
def browser(require):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    require(program, "needs Chromium")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[NO_HOSTS])


@pytest.fixture
def browse(browser):
    """Opens a run's report. Anything that it logs, asks for or pops up fails the test."""

    @contextmanager
    def browse(results, view="", width=1366):
        address, faults = (results / "report.html").as_uri(), []
        page = browser.new_page(viewport={"width": width, "height": 768}, offline=True)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address + view)
        try:
            yield page
        finally:
            page.close()
            assert faults == []

    return browse


def names(page):
    return page.locator(f"{ROWS} td:first-child .link")


def search(page, text):
    page.fill("#search", text)
    return names(page).all_text_contents(), page.text_content("#answers")


def export(page):
    with page.expect_download() as download:
        page.click("#export")
    return list(csv.DictReader(download.value.path().read_text().splitlines(), delimiter="\t"))


def test_search_takes_what_people_type(browse, mc3_results):
    with browse(mc3_results) as page:
        for text in ("V600E", "p.Val600Glu", "braf v600e", "BRAF:p.(V600E)", "BRAFV600E"):
            assert search(page, text)[0] == ["BRAF V600"], text
        expect(page.locator("#by-cohort tr").first).to_contain_text("THCA")

        assert search(page, "H1047R")[0] == ["PIK3CA H1047"]
        expect(page.locator("#lollipop")).to_contain_text("H1047")
        expect(page.locator("#homologues")).to_be_hidden()

        found, answer = search(page, "HER2")
        assert "ERBB2 S310" in found
        assert {name.split()[0] for name in found} == {"ERBB2"}
        assert answer.startswith("HER2 is ERBB2")
        assert {"IDH1 R132", "IDH2 R172"} <= set(search(page, "iso_dh")[0])
        assert {name.split()[0] for name in search(page, "NRAS, HRAS")[0]} == {"NRAS", "HRAS"}


def test_a_search_that_finds_no_hotspot_says_what_the_run_knows(browse, mc3_results):
    with browse(mc3_results) as page:
        for text, answer in {
            "CDC42 Q61L": "mutated in no patient, and is not a hotspot. It lies in the hotspot",
            "BRAF V600W": "None of them is counted with V600W",
            "KRAS A12D": "is G, not A",
            "KRAS G1200D": "no residue 1200",
            "H3F3A K27M": "H3-3A K28 is mutated in 1 patient",
            "T790M": "No gene has a hotspot at T790",
            "c.1799T>A": "a change of the protein",
            "Actin": "no hotspot column",
            "nosuchgene": "No gene, domain or cohort",
            "ALB": "no hotspot residue",
        }.items():
            assert answer in search(page, text)[1], text
        expect(page.locator("#gene-title")).to_have_text("The gene ALB")
        expect(page.locator("#hotspot")).to_be_hidden()


def test_residues_and_columns_lead_to_each_other_and_the_address_keeps_it(browse, mc3_results):
    with browse(mc3_results) as page:
        search(page, "RRAS2")
        page.locator(ROWS, has_text="RRAS2 Q72").get_by_role("button", name="Ras 58").click()
        expect(page.locator("#hotspot-title")).to_contain_text("Ras, column 58")
        expect(page.locator("#alignment .chosen")).to_contain_text("DTAGQEEF")
        expect(page.locator("#profile")).to_contain_text("KRAS G12")
        assert page.get_attribute("#domain-about a", "href").endswith("/entry/pfam/PF00071/")
        page.locator("#hotspot-text").get_by_role("button", name="HRAS Q61").click()
        assert "uniprotkb/P01112" in page.get_attribute("#hotspot-about a", "href")
        view, seen = page.evaluate("location.hash"), page.inner_text("main")
        page.go_back()
        expect(page.locator("#hotspot-title")).to_contain_text("Ras, column 58")
    with browse(mc3_results, view) as page:
        expect(page.locator("#search")).to_have_value("RRAS2")
        expect(page.locator("#hotspot-title")).to_be_in_viewport()
        assert page.inner_text("main") == seen


def test_the_export_is_the_filtered_table(browse, mc3_results):
    table = read_tsv(mc3_results / "protein_hotspots.tsv")
    table = table[(table["gene"] == "TP53") & table["flags"].isna()]
    with browse(mc3_results, "#q=p53&flags=no&sort=name") as page:
        found = [(int(row["residue"]), int(row["count"])) for row in export(page)]
    assert len(found) > 20
    assert sorted(found) == sorted(map(tuple, table[["residue", "count"]].astype(int).to_numpy()))


def test_a_panel_is_searched_by_the_inputs_numbering(browse, run_once, shared):
    reference = yaml.safe_load((shared / "runs/mc3.yaml").read_text())["reference"]
    cohorts = list((shared / "cohorts/studies").glob("lymphoma_panel*.gz"))
    results = run_once("lymphoma", config={"cohorts": cohorts, "reference": reference})
    with browse(results) as page:
        assert search(page, "L265P")[0] == ["MYD88 L252"]
        assert "The input's L265 is L252" in search(page, "MYD88 L265P")[1]
        assert "was not tested" in search(page, "ALB")[1]
        expect(page.locator("#inferred-notes")).to_contain_text("gene panel")


def test_the_catalogue_sorts_and_filters_and_fits_a_phone(browse, demo_results):
    with browse(demo_results, "#table=nonsense&sort=x&residue=y&at=z", width=390) as page:
        expect(page.locator(".banner")).to_contain_text("SYNTHETIC")
        page.locator(ROWS, has_text="SYNX1").click()
        expect(page.locator("#gene-text")).to_contain_text("It has no domain")
        expect(page.locator("#lollipop")).to_contain_text("W47")
        page.click("#tab-columns")
        page.locator("#hotspots th", has_text="Domain column").get_by_role("button").click()
        planted = ["finger 20", "GTPase 12", "GTPase 61", "kinase 157"]
        expect(names(page)).to_have_text([f"Synthetic_{name}" for name in planted])
        page.select_option("#evidence", "column")
        expect(names(page)).to_have_text(["Synthetic_GTPase 61"])
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_figures_are_written_as_svg_and_pdf(demo_results):
    figures = demo_results / "figures"
    assert "SYNG1 W" in (figures / "SYN00001.profile.svg").read_text()
    assert {p.stem for p in figures.glob("*.svg")} == {p.stem for p in figures.glob("*.pdf")}
    assert (figures / "SYNG1.lollipop.pdf").read_bytes().startswith(b"%PDF")


def test_snakemakes_own_report_has_captions(demo_results, tmp_path):
    archive = tmp_path / "report.zip"
    snakemake("--report", archive, "--config", "results=results", cwd=demo_results.parent)
    page = zipfile.ZipFile(archive).read("report/report.html").decode()
    assert "best first" in page
    assert "over the expected background" in page


@pytest.fixture(scope="module")
def awkward(demo_results, tmp_path_factory):
    """The demo with markup for names, and a list. 30 blood patients have a panel without SYNG1."""
    folder, source = tmp_path_factory.mktemp("awkward"), demo_results / "synthetic-input"
    reference = {"proteome": source / "proteome.fasta", "genes": folder / "genes.tsv"}
    genes = read_tsv(source / "genes.tsv").replace("SYNK1", MARKUP)
    genes.loc[genes["symbol"] == MARKUP, "prev_symbol"] = "SYNK1"
    write_table(reference["genes"], genes.assign(name=genes["symbol"].map({"SYNX1": "lone wolf"})))
    alignments = read_tsv(demo_results / "reference/alignments.tsv")
    alignments = alignments.assign(domain="../../" + alignments["domain"], domain_name=MARKUP)
    alignments["description"] = alignments["domain"].map({"../../SYN00004": "Zinc knuckle"})
    reference["alignments"] = write_table(folder / "alignments.tsv", alignments)

    blood, lung, skin = sorted(source.glob("*.maf"))
    rows = pd.read_table(blood, skiprows=1)
    on_panel = rows["Tumor_Sample_Barcode"].drop_duplicates().sort_values().tail(30)
    write_table(folder / "samples.tsv", pd.DataFrame({"sample": on_panel, "panel": "small"}))
    listed = genes.loc[genes["symbol"] != "SYNG1", "symbol"]
    write_table(folder / "panels.tsv", pd.DataFrame({"panel": "small", "gene": listed}))
    (folder / "known.tsv").write_text(tsv([("gene", "residue"), ("SYNG1", "W91"), ("NONE", "1")]))
    (folder / "Jane_Doe.maf").write_text("\t".join(rows.columns) + "\n")
    sheet = [("cohort", "source", "samples"), (COHORTS[0], blood, "samples.tsv")]
    sheet += [(COHORTS[1], lung, ""), (COHORTS[2], skin, ""), ("Jane_Doe", "Jane_Doe.maf", "")]
    (folder / "sheet.tsv").write_text(tsv(sheet))

    before = set(folder.iterdir())
    config = {"cohorts": "sheet.tsv", "reference": reference, "results": "out"}
    config |= {"panels": "panels.tsv", "report": {"known": "known.tsv", "domains": ["absent"]}}
    snakemake(cwd=folder, config=config)
    made = {path.name for path in set(folder.iterdir()) - before}
    assert made == {"out", "resources", "config.json", ".snakemake"}
    return folder / "out"


def test_users_names_labels_panels_and_warnings_reach_the_page(browse, awkward):
    assert set(read_tsv(awkward / "fates.tsv")["cohort"]) >= {MARKUP, "'=1+1", COHORTS[2]}
    assert "<img" not in "".join(p.read_text() for p in (awkward / "figures").glob("*.svg"))
    summary, html = ((awkward / name).read_text() for name in ("summary.txt", "report.html"))
    assert "Jane_Doe" in summary
    assert "Jane_Doe" not in html
    assert "synthetic_blood_0" not in html
    with browse(awkward) as page:
        warnings = page.locator("#warning-notes li").all_text_contents()
        assert len(warnings) == summary.count("WARNING: ")
        assert any("'report.domains' names absent" in warning for warning in warnings)

        exported = {row["gene"]: row for row in export(page)}
        assert [gene for gene, row in exported.items() if row["known"] == "known"] == ["SYNG1"]
        assert exported["SYNG1"]["cohorts"].startswith("'=1+1 ")
        assert (exported["SYNG1"]["sequenced"], exported["SYNX1"]["sequenced"]) == ("300", "330")
        expect(page.locator("#by-cohort tr", has_text=MARKUP)).to_contain_text("of 50")

        assert search(page, "wolf")[0] == ["SYNX1 W47"]
        assert {name.split()[0] for name in search(page, "zinc knuckle")[0]} == {"SYNZ1", "SYNZ2"}
        search(page, "SYNK1")
        expect(page.locator("#gene-title")).to_contain_text(MARKUP)
        expect(page.locator("img")).to_have_count(0)


@pytest.mark.parametrize("rows", [0, 60])
def test_a_run_without_hotspots_or_silent_mutations_says_so(browse, demo_results, tmp_path, rows):
    table = pd.read_table(demo_results / "synthetic-input/synthetic_blood.maf", skiprows=1)
    missense = table.query("Variant_Classification == 'Missense_Mutation'")
    few = missense.drop_duplicates("Hugo_Symbol").head(rows)
    config = {"cohorts": [write_table(tmp_path / "few.maf", few)], "reference": "demo"}
    snakemake(cwd=tmp_path, config=config | {"report": {"domains": ["Synthetic_quiet"]}})
    results = tmp_path / "results/few"
    assert "no silent mutations" in " ".join((results / "summary.txt").read_text().split())
    assert read_tsv(results / "hotspots.tsv").columns.equals(
        read_tsv(demo_results / "hotspots.tsv").columns
    )
    assert (results / "figures/SYN00005.profile.pdf").is_file()
    with browse(results) as page:
        expect(page.locator("#catalogue h2")).to_have_text("No hotspot was found")
        gene = few["Hugo_Symbol"].iloc[0] if rows else "SYNG1"
        assert ("no hotspot residue" if rows else "was not tested") in search(page, gene)[1]
