"""The forms in which transcripts, chromosomes and builds are compared."""

import re

BUILD_BY_CHROMOSOME_1 = {249_250_621: "GRCh37", 248_956_422: "GRCh38"}

_VERSION = re.compile(r"\.\d\w*$")
# A version follows an accession. In other ids, such as a plant's AT1G01010.2, it names the isoform.
_ACCESSION = re.compile(r"ENS[A-Z]*\d+\.|[NX][MP]_\d+\.|UC\d{3}[A-Z]{3}\.|CCDS\d+\.")
_MITOCHONDRION = {"M": "MT"}


def unversioned(transcript: str) -> str:
    transcript = transcript.strip().upper()
    return _VERSION.sub("", transcript) if _ACCESSION.match(transcript) else transcript


def fold_chromosome(name: str) -> str:
    name = name.strip().upper().removeprefix("CHR")
    return _MITOCHONDRION.get(name, name)
