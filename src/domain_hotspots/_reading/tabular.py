"""The rows of a mutation table, of any dialect but VCF."""

from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from domain_hotspots._output.atomic import StrPath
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
from domain_hotspots._reading.effects import choose, list_others, standing
from domain_hotspots._reading.fates import Fate
from domain_hotspots._reading.fields import gather, read_effects, read_sites
from domain_hotspots._reading.layout import Layout
from domain_hotspots._reading.settings import Settings
from domain_hotspots._tables.table import Table

_ESSENTIAL = ("sample", "gene", "class")


def read_rows(
    table: Table, layout: Layout, settings: Settings, extra: Sequence[int], path: StrPath
) -> Iterator[Columns]:
    """Yield blocks of typed rows. The columns at `extra` come along, named by their place."""
    places = [place for found in layout.places.values() for place in found]
    shortest = 1 + max(layout.places.get(field, [1])[0] for field in _ESSENTIAL)
    done = 0
    for chunk in Chunks(table, [*places, *extra], shortest, path):
        length = len(chunk.malformed)
        rows = _read_chunk(chunk, layout, settings)
        rows["row"] = pa.arange(done + 1, done + length + 1)
        yield rows | {str(place): clean(chunk.columns[place]) for place in extra}
        done += length


def _read_chunk(chunk: Chunk, layout: Layout, settings: Settings) -> Columns:
    length = len(chunk.malformed)
    columns = chunk.columns
    if chunk.malformed.true_count:  # Their cells may be shifted, so none can be trusted.
        columns = {place: blank(cells, chunk.malformed) for place, cells in columns.items()}
    text = gather(columns, layout.places, length)
    rows = read_sites(text) | read_effects(text, settings.classes)
    rows["other_changes"] = pa.nulls(length, TEXT)
    if layout.listing:
        owners, effects = _listed_effects(text["listing"], layout.listing)
        if layout.lists_the_change:
            best = choose(owners, effects, length)
            for name in ("gene", "change", "ref_aa", "position", "alt_aa", "transcript"):
                rows[name] = pc.coalesce(effects[name].take(best), rows[name])
            # The row states one class for all entries, but the entries' own forms tell them apart.
            implied = effects["class"].take(best)
            rows["class"] = pc.coalesce(rows["class"], implied)
            rows["other_changes"] = list_others(owners, effects, rows | {"class": implied})
        else:
            rows["other_changes"] = list_others(owners, effects, rows)
    rows["fate"] = pc.if_else(chunk.malformed, Fate.MALFORMED_ROW.value, rows["fate"])
    return rows | {"standing": standing(text), "mutation": text["mutation"]}


def _listed_effects(cells: pa.Array, listing: Listing) -> tuple[Indices, Columns]:
    separator = listing.separators[0]
    for other in listing.separators[1:]:
        cells = pc.replace_substring(cells, other, separator)
    lists = pc.split_pattern(cells, separator)
    entries, owners = pc.list_flatten(lists), pc.list_parent_indices(lists)
    is_coding = pc.match_substring_regex(entries, r"p\.")
    parts = pc.extract_regex(entries.filter(is_coding), listing.entry)
    text = or_nulls(dict(zip(parts.type.names, parts.flatten(), strict=True)), len(parts))
    effects = read_effects(text, {}) | {"standing": standing(text)}
    return to_numpy(owners.filter(is_coding)), effects
