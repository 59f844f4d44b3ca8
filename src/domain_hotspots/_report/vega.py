"""Vega-Lite: its specifications, its library for the browser, and charts as files."""

import json
from pathlib import Path
from typing import Any

import vl_convert
import yaml

from domain_hotspots._output.atomic import StrPath, atomic, write_text
from domain_hotspots._sources.remote import safe_name

ASSETS = Path(__file__).with_name("assets")
_WIDTH = 640
_EXPORT = "window.vegaEmbed = vegaEmbed;"


def load_charts() -> dict[str, Any]:
    """The `charts`, and the `config` that they share."""
    return yaml.safe_load((ASSETS / "charts.yaml").read_text(encoding="utf-8"))


def bundle_library(output: StrPath) -> None:
    write_text(vl_convert.javascript_bundle(_EXPORT), output)


def draw_figures(figures: StrPath, folder: StrPath) -> None:
    """Write each figure that `write_report` listed, as SVG and PDF."""
    specifications = load_charts()
    Path(folder).mkdir(parents=True, exist_ok=True)
    for figure in json.loads(Path(figures).read_text(encoding="utf-8")):
        datasets = {name: _rows(columns) for name, columns in figure["datasets"].items()}
        chart = {"width": _WIDTH, **specifications["charts"][figure["kind"]]}
        chart |= {
            "config": specifications["config"],
            "title": figure["title"],
            "datasets": datasets,
        }
        svg = vl_convert.vegalite_to_svg(chart, allowed_base_urls=[])
        name = safe_name(figure["name"].replace("/", "_"))
        write_text(svg, Path(folder, f"{name}.svg"))
        with atomic(Path(folder, f"{name}.pdf")) as scratch:
            scratch.write_bytes(vl_convert.svg_to_pdf(svg))


def _rows(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
