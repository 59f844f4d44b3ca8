"""Showing the summary when a run ends. The Snakefile imports this, so it stays light."""

import sys
from pathlib import Path


def print_summary(summary: Path, since: float) -> None:
    """Print the summary if this run wrote it: another target may have left an older one."""
    if summary.is_file() and summary.stat().st_mtime >= since:
        print(f"\n{summary.read_text(encoding='utf-8')}", file=sys.stderr)
