import pytest
from support.commands import snakemake


@pytest.mark.parametrize(
    ("config", "named"),
    [
        ({"two_stage": {"modle": "zip"}}, "two_stage.modle"),
        ({"cohorts": "absent.tsv", "reference": "demo"}, "absent.tsv"),
        ({"cohorts": ["absent.maf"], "reference": "demo"}, "absent.maf"),
        (
            {
                "cohorts": ["."],
                "reference": dict.fromkeys(["proteome", "genes", "alignments"], "x"),
            },
            "'reference.proteome' names x",
        ),
    ],
)
def test_a_mistake_is_named_before_any_job_runs(tmp_path, config, named):
    done = snakemake(cwd=tmp_path, config=config, check=False)
    assert done.returncode != 0
    assert named in done.stdout + done.stderr
    assert "Traceback" not in done.stdout + done.stderr
    assert not (tmp_path / "results").exists()
