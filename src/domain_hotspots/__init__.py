"""Find cancer mutations that recur at one position of a protein domain."""

from domain_hotspots._errors import UserError
from domain_hotspots._version import __version__

__all__ = ["UserError", "__version__"]
