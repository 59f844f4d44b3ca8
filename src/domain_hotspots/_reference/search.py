"""Searching the proteome with HMMER profiles, in shards."""

import hashlib
import json
import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyhmmer
from pyhmmer.easel import Alphabet, DigitalSequenceBlock, TextSequence
from pyhmmer.plan7 import HMM, HMMFile, TopHits

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath, atomic, write_text
from domain_hotspots._output.cache import cached
from domain_hotspots._output.checksums import sha256_of
from domain_hotspots._output.progress import progress
from domain_hotspots._reference.alignments import Alignment, unversioned
from domain_hotspots._reference.proteome import read_proteome

logger = logging.getLogger(__name__)

# HMMER refuses longer targets. Titin has 35,000 residues.
_LONGEST_PROTEIN = 100_000


def split_profiles(profiles: StrPath, shards: Sequence[StrPath]) -> None:
    """Deal the profiles into shards of like cost, which goes with a model's length."""
    columns = [0] * len(shards)
    seen: set[str] = set()
    with ExitStack() as stack:
        files = [stack.enter_context(stack.enter_context(atomic(s)).open("wb")) for s in shards]
        for hmm in _read_profiles(profiles):
            if not hmm.cutoffs.gathering_available():
                raise UserError(
                    f"{profiles}: {hmm.name} has no gathering threshold. Add a GA line to it."
                )
            if _accession(hmm) in seen:
                raise UserError(f"{profiles}: {_accession(hmm)} is there twice. Keep one.")
            seen.add(_accession(hmm))
            lightest = columns.index(min(columns))
            hmm.write(files[lightest], binary=True)
            columns[lightest] += hmm.M
    logger.info("Dealt %d profiles into %d shards.", len(seen), len(shards))


def search_shard(
    profiles: StrPath, proteome: StrPath, output: StrPath, *, threads: int, cache: StrPath | None
) -> None:
    """Write every domain that reaches its gathering threshold, with its p-value.

    Neither a bit score nor a p-value depends on what else was searched. The cache knows a search
    by its profiles, its proteins and the code that ran it.
    """

    def search(path: StrPath) -> None:
        write_text(json.dumps(_search(profiles, proteome, threads)), path)

    if cache is None:
        search(output)
        return
    key = hashlib.sha256(version("pyhmmer").encode())
    for path in (__file__, profiles, proteome):
        key.update(bytes.fromhex(sha256_of(path)))
    entry = cached(Path(cache, "searches", f"{key.hexdigest()[:32]}.json"), search)
    write_text(entry.read_text(encoding="utf-8"), output)


def _search(profiles: StrPath, proteome: StrPath, threads: int) -> list[dict[str, Any]]:
    if not Path(profiles).stat().st_size:
        return []
    hmms, found = list(_read_profiles(profiles)), []
    results = pyhmmer.hmmsearch(
        hmms, _targets(proteome), cpus=threads, bit_cutoffs="gathering", parallel="queries"
    )
    with progress(f"Search {Path(profiles).stem}", len(hmms), "profiles") as advance:
        for hits in results:
            found += [{"p_value": p, "hit": asdict(hit)} for p, hit in _domains(hits)]
            advance(1)
    return found


def _read_profiles(path: StrPath) -> Iterator["HMM[Any]"]:
    try:
        with HMMFile(path, db=False) as file:
            yield from file
    except (ValueError, EOFError) as error:
        raise UserError(
            f"{path}: not a whole file of HMMER3 profiles ({error}). Download it again."
        ) from None


def _targets(proteome: StrPath) -> DigitalSequenceBlock:
    amino = Alphabet.amino()
    proteins = read_proteome(Path(proteome))
    for protein in proteins:
        if len(protein.sequence) > _LONGEST_PROTEIN:
            raise UserError(f"{proteome}: {protein.accession} is too long for HMMER. Remove it.")
    return DigitalSequenceBlock(
        amino,
        (TextSequence(name=p.accession, sequence=p.sequence).digitize(amino) for p in proteins),
    )


def _accession(hmm: "HMM[Any]") -> str:
    return unversioned(hmm.accession or hmm.name)


def _domains(hits: "TopHits[HMM[Any]]") -> Iterator[tuple[float, Alignment]]:
    hmm = hits.query
    for hit in hits.included:
        for domain in hit.domains.included:
            yield (
                domain.pvalue,
                Alignment(
                    protein=hit.name,
                    domain=_accession(hmm),
                    domain_name=hmm.name,
                    model_length=hmm.M,
                    score=round(domain.score, 1),
                    model_start=domain.alignment.hmm_from,
                    protein_start=domain.alignment.target_from,
                    alignment=domain.alignment.target_sequence,
                ),
            )
