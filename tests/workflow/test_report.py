"""The report, in a real browser."""

import shutil
import zipfile
from contextlib import contextmanager

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright
from support.commands import snakemake
from support.mutations import tsv, write_table
from support.tables import read_tsv

NO_HOSTS = "--host-resolver-rules=MAP * ~NOTFOUND"
MARKUP = "</script><img src=x onerror=alert(1)>"


@pytest.fixture
def browse(require):
    """Opens a run's report. Anything that it logs, asks for or pops up fails the test."""
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    require(program, "needs Chromium")

    @contextmanager
    def browse(results, width=1366):
        address, faults = (results / "report.html").as_uri(), []
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=program, args=[NO_HOSTS])
            page = browser.new_page(viewport={"width": width, "height": 768}, offline=True)
            page.on("console", lambda message: faults.append(message.text))
            page.on("pageerror", faults.append)
            page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
            page.on("request", lambda request: request.url == address or faults.append(request.url))
            expect.set_options(timeout=30_000)
            page.goto(address)
            yield page
            browser.close()
        assert faults == []

    return browse


def drawn(page, *charts):
    for chart in charts:
        expect(page.locator(f"#{chart} svg .role-mark > *").first).to_be_attached()


def test_searching_for_rras2_leads_to_ras_and_its_plots(browse, mc3_results):
    assert (mc3_results / "report.html").stat().st_size < 10_000_000
    with browse(mc3_results) as page:
        page.fill("#search", "RRAS2")
        page.locator("#hotspots tbody tr", has_text="RRAS2 Q72").click()
        expect(page.locator("#domain-title")).to_have_text("Ras (PF00071)")
        expect(page.locator("#profile svg")).to_contain_text("KRAS G12")
        expect(page.locator("#alignment tr", has_text="RRAS2")).to_contain_text("DTAGQEEF")
        expect(page.locator("#lollipop svg")).to_contain_text("Q72")
        drawn(page, "histogram", "changes", "by-cohort", "heatmap", "fates", "burden", "qq")


def test_the_catalogue_sorts_and_filters_and_fits_a_phone(browse, demo_results):
    with browse(demo_results, width=375) as page:
        columns = page.locator("#hotspots tbody td:nth-child(2)")
        page.click("button[data-key=position]")
        expect(columns).to_have_text(["12", "20", "61", "157"])
        page.select_option("#evidence", "column")
        expect(columns).to_have_text(["61"])
        drawn(page, "profile", "heatmap", "qq")
        expect(page.locator(".banner")).to_contain_text("SYNTHETIC")
        assert page.evaluate("document.documentElement.scrollWidth") <= 375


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


def test_names_from_users_files_stay_text(browse, demo_results, tmp_path):
    source = demo_results / "synthetic-input"
    reference = {"proteome": source / "proteome.fasta", "genes": tmp_path / "genes.tsv"}
    reference["genes"].write_text(
        (source / "genes.tsv").read_text().replace("\nSYNG1\t", f"\n{MARKUP}\t")
    )
    alignments = read_tsv(demo_results / "reference/alignments.tsv").assign(domain_name=MARKUP)
    alignments["domain"] = "../../" + alignments["domain"]
    reference["alignments"] = write_table(tmp_path / "alignments.tsv", alignments)
    names = [MARKUP, "=1+1", "../../$(touch made){x}"]
    sheet = [("cohort", "source"), *zip(names, sorted(source.glob("*.maf")), strict=True)]
    (tmp_path / "sheet.tsv").write_text(tsv(sheet))
    before = set(tmp_path.iterdir())
    config = {"cohorts": "sheet.tsv", "reference": reference, "results": "out"}
    snakemake(cwd=tmp_path, config=config)

    assert {p.name for p in set(tmp_path.iterdir()) - before} == {
        "out",
        "config.json",
        ".snakemake",
    }
    assert set(read_tsv(tmp_path / "out/fates.tsv")["cohort"]) == {MARKUP, "'=1+1", names[2]}
    assert "<img" not in "".join(p.read_text() for p in (tmp_path / "out/figures").glob("*.svg"))
    with browse(tmp_path / "out") as page:
        drawn(page, "profile", "heatmap", "qq")
        expect(page.locator("#gene-title")).to_contain_text(MARKUP)
        page.locator("#by-cohort svg .role-mark path").first.hover()
        expect(page.locator("img")).to_have_count(0)


@pytest.mark.parametrize("rows", [0, 60])
def test_a_run_without_hotspots_or_silent_mutations_says_so(browse, demo_results, tmp_path, rows):
    table = pd.read_table(demo_results / "synthetic-input/synthetic_blood.maf", skiprows=1)
    few = table.query("Variant_Classification == 'Missense_Mutation'").sample(rows, random_state=1)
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
        drawn(page, "fates")
