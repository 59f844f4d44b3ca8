"""The rows of a mutation table, of any dialect but VCF."""

from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._output.atomic import StrPath
from domain_hotspots._reading.annovar import CopiedRecords
from domain_hotspots._reading.arrays import (
    TEXT,
    Columns,
    Indices,
    blank,
    clean,
    or_nulls,
    to_numpy,
)
from domain_hotspots._reading.chunks import Chunk, Chunks
from domain_hotspots._reading.dialects import Listing
from domain_hotspots._reading.effects import choose, list_others, transcript_rank
from domain_hotspots._reading.fates import Fate
from domain_hotspots._reading.fields import gather, read_effects, read_variants
from domain_hotspots._reading.layout import Layout
from domain_hotspots._reading.settings import Settings
from domain_hotspots._reading.vcf_header import find_header_build
from domain_hotspots._tables.table import Table

_ESSENTIAL = ("sample", "gene", "class")
_COSMIC_CHROMOSOMES = {"23": "X", "24": "Y", "25": "MT"}
# 12:25245350, 12:25245348-25245350 and 17:g.7578406C>T.
_LOCUS = (
    r"^(?P<chromosome>\w+):(?:g\.)?(?P<start>\d+)"
    r"(?:(?P<ref_allele>[ACGT]+)>(?P<alt_allele>[ACGT]+))?"
)


def read_rows(
    table: Table, layout: Layout, settings: Settings, extra: Sequence[int], path: StrPath
) -> Iterator[Columns]:
    """Yield blocks of typed rows. The columns at `extra` come along, named by their place."""
    places = [place for found in layout.places.values() for place in found]
    shortest = 1 + max(layout.places.get(field, [1])[0] for field in _ESSENTIAL)
    records = None
    if layout.dialect.name == "ANNOVAR":
        records = CopiedRecords(table, layout.places["listing"][0], path)
        places += records.places
    build = find_header_build("\n".join(table.comments)) if table.comments else None
    done = 0
    for chunk in Chunks(table, [*places, *extra], shortest, path):
        length = len(chunk.malformed)
        text = _read_text(chunk, layout)
        given = {str(place): clean(chunk.columns[place]) for place in extra}
        given["row"] = pa.arange(done + 1, done + length + 1)
        given["fate"] = pc.if_else(chunk.malformed, Fate.MALFORMED_ROW.value, pa.scalar(None, TEXT))
        done += length
        if build:
            text["build"] = text["build"].fill_null(build)
        if records and records.places:
            owners, calls = records.calls(chunk.columns, text)
            given = {name: cells.take(owners) for name, cells in given.items()}
            text = or_nulls({name: cells.take(owners) for name, cells in text.items()}, len(owners))
            _fill(text, calls)
        yield _read_fields(text, layout, settings) | given


def _read_text(chunk: Chunk, layout: Layout) -> Columns:
    """Each field's text, also where the dialect packs several fields into one cell."""
    columns = chunk.columns
    if chunk.malformed.true_count:  # Their cells may be shifted, so none can be trusted.
        columns = {place: blank(cells, chunk.malformed) for place, cells in columns.items()}
    text = gather(columns, layout.places, len(chunk.malformed))
    if layout.has("pairs"):
        for field, keys in layout.dialect.fields.items():
            found = [_value_of(key, text["pairs"]) for key in keys]
            # Its SYMBOL is a better name than the id in the column Gene.
            text[field] = pc.coalesce(*found, text[field])
    if layout.has("locus"):
        _fill(text, _groups(text["locus"], _LOCUS))
    if layout.dialect.name == "COSMIC":
        # Of a gene's transcripts, the main one is that whose name has no suffix.
        gene = pc.replace_substring_regex(text["gene"], r"_(ENST|[NX]M_)\d.*", "")
        text |= {"gene": gene, "canonical": pc.if_else(pc.equal(gene, text["gene"]), "YES", "")}
        for number, name in _COSMIC_CHROMOSOMES.items():
            text["chromosome"] = pc.replace_substring(text["chromosome"], number, name)
    return text


def _read_fields(text: Columns, layout: Layout, settings: Settings) -> Columns:
    rows = read_variants(text) | read_effects(text, settings.classes)
    length = len(rows["gene"])
    rows["other_changes"] = pa.nulls(length, TEXT)
    if layout.listing:
        owners, listed = _listed_changes(text["listing"], layout.listing)
        effects = read_effects(listed, {}) | {"rank": transcript_rank(listed)}
        if layout.lists_the_change:
            # The row states one class for all entries, but the entries' own forms tell them apart.
            best = choose(owners, effects, length)
            for field in ("gene", "transcript", "change"):
                text[field] = pc.coalesce(listed[field].take(best), text[field])
            rows |= read_effects(text, settings.classes)
            chosen = rows | {"class": effects["class"].take(best)}
            rows["other_changes"] = list_others(owners, effects, chosen)
        else:
            rows["other_changes"] = list_others(owners, effects, rows)
    return rows | {"rank": transcript_rank(text), "mutation": text["mutation"]}


def _listed_changes(cells: pa.Array, listing: Listing) -> tuple[Indices, Columns]:
    separator = listing.separators[0]
    for other in listing.separators[1:]:
        cells = pc.replace_substring(cells, other, separator)
    lists = pc.split_pattern(cells, separator)
    entries, owners = pc.list_flatten(lists), pc.list_parent_indices(lists)
    is_coding = pc.match_substring(entries, "p.")
    parts = pc.extract_regex(entries.filter(is_coding), listing.entry)
    text = or_nulls(dict(zip(parts.type.names, parts.flatten(), strict=True)), len(parts))
    return to_numpy(owners.filter(is_coding)), text


def _value_of(key: str, pairs: pa.Array) -> pa.Array:
    """From cells such as `IND=S1;SYMBOL=KRAS`."""
    return _groups(pairs, rf"(?:^|;)\Q{key}\E=(?P<value>[^;]*)")["value"]


def _groups(cells: pa.Array, pattern: str) -> Columns:
    parts = pc.extract_regex(cells, pattern)
    return dict(zip(parts.type.names, map(clean, parts.flatten()), strict=True))


def _fill(text: Columns, more: Columns) -> None:
    for field, cells in more.items():
        text[field] = pc.coalesce(text[field], cells)
