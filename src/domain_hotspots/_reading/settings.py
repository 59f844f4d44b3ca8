"""How to read, beyond what a file says of itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Settings:
    """`columns` and `classes` are the config's `reading` section."""

    columns: Mapping[str, str] = field(default_factory=dict)
    classes: Mapping[str, str] = field(default_factory=dict)
    needs_sample: bool = True
    needs_change: bool = False
    """Whether to refuse a file that has only coordinates, for want of a genome."""


DEFAULTS = Settings()
