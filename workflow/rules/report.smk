CATALOGUE = [
    *rules.merge_calls.output,
    *[path for path in rules.call_hotspots.output if Path(path).parent == RESULTS],
    rules.write_mutations.output.mutations,
    rules.count_mutations.output.fates,
    rules.count_mutations.output.samples,
    rules.index_columns.output.alignments,
    rules.record_provenance.output.provenance,
]
# The summary repeats these jobs' warnings. Other logs may be left from earlier runs.
JOB_LOGS = [
    *(LOGS / "download" / f"{name}.log" for name in DOWNLOADS.planned),
    *expand(rules.read_cohort.log, name=READ_JOBS),
    *(log for each in workflow.rules if not each.has_wildcards() for log in each.log),
    *(gather.profiles(rules.search_profiles.log) if IS_SEARCHED else []),
    *(gather.proteins(rules.search_cdd.log) if REFERENCE.cdd and IS_DATABASE else []),
]


report: "../report/workflow.rst"


rule bundle_library:
    output:
        library=WORK / "report" / "vega.js",
    log:
        LOGS / "bundle_library.log",
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(5),
    params:
        code=fingerprint("_report.vega"),
    script:
        "../../scripts/bundle_library.py"


rule write_report:
    input:
        CATALOGUE,
        library=rules.bundle_library.output.library,
    output:
        page=report(RESULTS / "report.html", caption="../report/page.rst", category="Catalogue"),
        figures=WORK / "report" / "figures.json",
    log:
        LOGS / "write_report.log",
    priority: 2
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(3000),
        runtime=growing(10),
    params:
        results=lambda wildcards, output: str(Path(output.page).parent),
        settings=config["report"],
        code=fingerprint("_report.page"),
    script:
        "../../scripts/write_report.py"


rule draw_figures:
    input:
        figures=rules.write_report.output.figures,
    output:
        folder=report(
            directory(RESULTS / "figures"),
            patterns=["{figure}.svg"],
            caption="../report/figure.rst",
            category="Figures",
        ),
    log:
        LOGS / "draw_figures.log",
    conda:
        "../../envs/domain-hotspots.yaml"
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    params:
        code=fingerprint("_report.vega"),
    script:
        "../../scripts/draw_figures.py"


rule summarise:
    input:
        CATALOGUE,
        rules.write_report.output.page,
    output:
        summary=RESULTS / "summary.txt",
    log:
        LOGS / "summarise.log",
    localrule: True
    conda:
        "../../envs/domain-hotspots.yaml"
    params:
        results=lambda wildcards, output: str(Path(output.summary).parent),
        logs=lambda wildcards: [str(log) for log in (*JOB_LOGS, *rules.write_report.log)],
        code=fingerprint("_catalogue.summary"),
    script:
        "../../scripts/summarise.py"
