import os
from pathlib import Path

from domain_hotspots._cores import begin_on
from domain_hotspots._job import job
from domain_hotspots._mapping.job import Settings, map_mutations
from domain_hotspots._reference.stored import awaits_arrays


def store(reference: Path) -> None:
    from domain_hotspots._hotspots.relatives import store_arrays

    os.nice(10)  # Mapping comes first.
    store_arrays(reference)


with job(snakemake.log[0]):
    inputs = dict(snakemake.input.items())
    del inputs["panel_files"], inputs["domains"]  # These are found through the others.
    settings, cores = Settings(**snakemake.params.settings), snakemake.threads
    # Much of mapping needs only one core, so the other makes a new reference ready for the caller.
    folder = Path(inputs["columns"]).parent
    with begin_on(cores, store, [folder] * awaits_arrays(folder)) as finish:
        map_mutations(settings, cores=cores, **inputs, **snakemake.output)
        finish()
