"""Reading the results as a user's script would."""

import re

import pandas as pd


def read_tsv(path):
    return pd.read_csv(path, sep="\t", keep_default_na=False, na_values=[""])


def table_targets(results):
    """Targets that make every table, but spare a test the report."""
    return [f"{results}/{name}.tsv" for name in ("hotspots", "cohort_hotspots")]


def tables_of(results):
    """The bytes of each TSV in a results folder, less the folders of the files that they name."""
    tables = {path.name: path.read_bytes() for path in results.glob("*.tsv")}
    assert {"domains.tsv", "fates.tsv", "two_stage.tsv"} <= set(tables)
    tables["samples.tsv"] = re.sub(rb"[^\t\n]*/", b"", tables["samples.tsv"])
    return tables


def columns_of(table):
    return set(zip(table["domain"], table["position"], strict=True))
