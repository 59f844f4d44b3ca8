"""The forms in which accessions, transcripts, chromosomes and builds are compared."""

import re

BUILD_BY_CHROMOSOME_1 = {249_250_621: "GRCh37", 248_956_422: "GRCh38"}

# A version follows an accession. In other ids, such as a plant's AT1G01010.2, it names the isoform.
VERSIONED_TRANSCRIPT = r"(?i)^(ENS[A-Z]*\d+|[NX][MP]_\d+|UC\d{3}[A-Z]{3}|CCDS\d+)\.\d\w*$"
_VERSIONED_TRANSCRIPT = re.compile(VERSIONED_TRANSCRIPT)
# RefSeq's accessions of the human chromosomes, which some callers keep.
_CHROMOSOMES = {"M": "MT", "NC_012920": "MT", "NC_000023": "X", "NC_000024": "Y"}
_CHROMOSOMES |= {f"NC_{number:06}": str(number) for number in range(1, 23)}
# As the Genome Reference Consortium, Ensembl and UCSC name the builds.
_BUILDS_OF = {
    "mouse": r"GRCm\d|NCBIM\d|MGSCv\d|mm\d|mus.musculus|mouse",
    "rat": r"GRCr\d|Rnor|mRatBN|RGSC|rn\d",
    "dog": r"canFam|ROS_Cfam|UU_Cfam|Dog10K|UMICH_Zoey",
    "cat": r"felCat|Felis.catus|F\.catus",
    "pig": r"susScr|Sscrofa",
    "cattle": r"bosTau|ARS.UCD|UMD_?3",
    "sheep": r"oviAri|Oar_",
    "horse": r"equCab",
    "rabbit": r"oryCun",
    "hamster": r"criGri|mesAur",
    "macaque": r"rheMac|Mmul_|macFas",
    "chimpanzee": r"pan_?Tro",
    "chicken": r"GRCg\d|galGal|bGalGal|Gallus",
    "frog": r"xen(Tro|Lae)|Xtro",
    "zebrafish": r"GRCz\d|Zv\d|danRer",
    "fly": r"BDGP\d|dm\d",
    "worm": r"WBcel|ce\d",
    "yeast": r"sacCer|R64",
}


def unversioned(accession: str) -> str:
    return re.sub(r"\.\d+$", "", accession) if "." in accession else accession


def fold_transcript(transcript: str) -> str:
    transcript = transcript.strip().upper()
    return match[1] if (match := _VERSIONED_TRANSCRIPT.match(transcript)) else transcript


def fold_chromosome(name: str) -> str:
    name = name.strip().upper().removeprefix("CHR")
    return _CHROMOSOMES.get(name.partition(".")[0], name)


def other_species(build: str) -> str | None:
    """The species of a build that is known not to be human."""
    if re.search(r"(?i)GRCh\d|hg\d", build):
        return None
    for species, pattern in _BUILDS_OF.items():
        if re.search(rf"(?i)(?<![a-z0-9])({pattern})", build):
            return species
    return None
