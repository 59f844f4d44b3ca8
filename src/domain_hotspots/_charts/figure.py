"""Charts as files. The functions that draw them in the page run here too, in QuickJS."""

import json
import re
import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from domain_hotspots._errors import UserError
from domain_hotspots._io.files import StrPath, atomic

ASSETS = Path(__file__).with_name("assets")
# They share one scope, and each uses only those before it.
SCRIPTS = [ASSETS / name for name in ("svg.js", "needles.js", "grids.js", "statistics.js")]
FORMATS = (".svg", ".pdf", ".png")
_PNG_SCALE = 3  # 288 dots to the inch.


@dataclass(frozen=True)
class Figure:
    """A chart with its title and key. A notebook shows it."""

    svg: str = field(repr=False)

    def save(self, path: StrPath) -> None:
        """Write the kind of file that the name says: .svg, .pdf or .png."""
        import vl_convert

        suffix = format_of(path)
        if suffix == ".svg":
            content = self.svg.encode()
        elif suffix == ".png":
            content = vl_convert.svg_to_png(self.svg, scale=_PNG_SCALE)
        else:
            content = vl_convert.svg_to_pdf(_without_emoji(self.svg))
        with atomic(path) as scratch:
            scratch.write_bytes(content)

    def _repr_svg_(self) -> str:
        return self.svg


class Charts:
    """The charts, with `data` as a global and with further `scripts` that call them."""

    def __init__(self, data: str = "null", *scripts: Path) -> None:
        import dukpy

        self._engine = dukpy.JSInterpreter()
        # The engine collects its garbage after each call, which is slow, so calls are kept few.
        code = (script.read_text(encoding="utf-8") for script in (*SCRIPTS, *scripts))
        self._engine.evaljs(
            "\n".join(["const data = JSON.parse(dukpy.data);", *code, "null"]), data=data
        )

    def call(self, function: str, *arguments: Any) -> Any:
        return self._engine.evaljs(f"{function}(...{json.dumps(arguments)})")

    def draw(self, function: str, *arguments: Any) -> Figure:
        return Figure(self._engine.evaljs(f"{function}(...{json.dumps(arguments)}).svg"))


def format_of(path: StrPath) -> str:
    if (suffix := Path(path).suffix.lower()) not in FORMATS:
        raise UserError(f"{path}: is no kind of figure. End the name in .svg, .pdf or .png.")
    return suffix


def _without_emoji(svg: str) -> str:
    """A colour font cannot be put into a PDF, so there a symbol is written as its code: U+2705."""

    def plain(match: re.Match[str]) -> str:
        kind = unicodedata.category(match[0])
        if kind == "Cf" or match[0] in "\ufe0f\u20e3":  # These only join or style an emoji.
            return ""
        return f"U+{ord(match[0]):X}" if kind in ("So", "Sk", "Cn") else match[0]

    return re.sub(r"[\u200d-\U0010ffff]", plain, svg)
