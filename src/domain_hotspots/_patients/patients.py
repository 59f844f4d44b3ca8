"""Each sample's patient, from all the files and cohorts of a run together.

Reading has filled in what is stated. Here samples are joined by their ids, their files' names,
their normals and their mutations, in that order. Two stated patients are never joined.
"""

import logging
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import PurePath
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from domain_hotspots._fates import READING_FATES, Fate, passes_filter, with_fate
from domain_hotspots._io.tables import fold_text, show_names
from domain_hotspots._job import INFERRED
from domain_hotspots._patients.names import (
    barcode_patient,
    fold_id,
    is_any_normal,
    is_placeholder,
    is_unmatched_normal,
    pair_in_path,
    sample_path,
)
from domain_hotspots._patients.relatedness import (
    MOST_REGIONS,
    distinct,
    list_carriers,
    related_namesakes,
    related_pairs,
)
from domain_hotspots._patients.samples import STATED, PatientFrom
from domain_hotspots._stats.arrays import firsts, group_rows, is_one_of

logger = logging.getLogger(__name__)

Key = TypeVar("Key", bound=Hashable)

_KEYS = ["cohort", "file", "sample", "normal_sample", "patient", "patient_from"]
_NUMBERED_DEFAULT = re.compile(r"(sample|tumou?r)[-_ ]?[012]", re.IGNORECASE)
_LEADING_ID = re.compile(r"\D*\d+")
# A file with more samples than this is a cohort's, and its names are real.
_OF_ONE_PATIENT = 4
# One patient rarely has more tumours than this that have nothing in common.
_INDEPENDENT_TUMOURS = 3
# With fewer mutations, two samples of one tumour may well share none.
_ENOUGH_TO_SHARE = 20
# Unrelated people share variants that are this common.
_POLYMORPHIC = 0.001
_CURE = "To overrule this, give a samples table."


@dataclass(eq=False)
class _Sample:
    """A sample as one file of one cohort has it, and a node in the forest of patients."""

    cohort: str
    file: str
    name: str
    normal: str | None
    patient: str
    patient_from: str
    path: PurePath
    is_alone: bool
    """Whether its file has no other sample."""
    number: int
    parent: "_Sample | None" = None

    @property
    def is_stated(self) -> bool:
        return self.patient_from in STATED

    @property
    def root(self) -> "_Sample":
        """The sample that names the patient. It is stated if any of the patient's is."""
        root = self
        while root.parent:
            root = root.parent
        if self.parent:
            self.parent = root
        return root

    def join(self, other: "_Sample") -> bool:
        """Make the two one patient, unless they are stated to be two."""
        first, second = sorted(
            (self.root, other.root), key=lambda root: (not root.is_stated, root.number)
        )
        if second.is_stated and first.patient != second.patient:
            return False
        if first is not second:
            second.parent = first
        return True


def find_patients(
    rows: pd.DataFrame,
    keep_filters: Collection[str] = (),
    infer: bool = True,
    left_out: Collection[str] = (),
) -> pd.DataFrame:
    """`rows`, placed or not, with their final `sample`, `patient` and `patient_from`.

    The rows of a normal's own file become not_in_tumour. `infer` lets mutations join samples.
    The cohorts that are `left_out` stay as they were read.
    """
    number = group_rows(rows[_KEYS]).astype(np.int32)
    listed = rows[_KEYS].take(firsts(number))
    is_somatic = ~(is_one_of(rows["fate"], READING_FATES) | is_one_of(rows["cohort"], left_out))
    samples = _list_samples(listed, np.bincount(number, is_somatic, len(listed)) > 0)

    normals = _normals_alone(samples)
    is_normal = np.isin(number, [sample.number for sample in normals])
    samples = [sample for sample in samples if sample not in normals]
    _name_by_files(samples)

    is_evidence = is_somatic & ~is_normal & passes_filter(rows, keep_filters).to_numpy()
    is_evidence &= rows["population_af"].to_numpy(float, na_value=0) < _POLYMORPHIC
    placed = rows if "residue" in rows else rows.assign(protein=rows.gene, residue=rows.aa_position)
    carriers = list_carriers(placed, np.where(is_evidence, number, -1))
    _join_by_ids(samples, carriers, infer)
    by_number = {sample.number: sample for sample in samples}
    related = [
        (by_number[first], by_number[second])
        for first, second in related_pairs(_of_patients(carriers, samples))
    ]
    _join_by_normals(samples, related)
    if infer:
        _join_by_mutations(related)
        _warn_of_strangers(samples, carriers)

    final = _final_names(listed, samples, normals)
    _warn_of_lookalikes(final["patient"], "patients")
    _warn_of_lookalikes(listed["cohort"], "cohorts")
    rows = rows.assign(**{name: pd.Categorical(final[name]).take(number) for name in final.columns})
    return with_fate(rows, is_normal & is_somatic, Fate.NOT_IN_TUMOUR)


def _list_samples(listed: pd.DataFrame, has_mutations: np.ndarray) -> list[_Sample]:
    path_of = cache(sample_path)
    names = listed.loc[has_mutations].groupby("file", observed=True)["sample"].nunique().to_dict()
    return [
        _Sample(
            *(cohort, file, name or patient, normal, patient, how),
            *(path_of(file), names[file] <= 1, number),
        )
        for number, (cohort, file, name, normal, patient, how) in enumerate(_cells(listed))
        if has_mutations[number] and patient
    ]


def _normals_of(sample: _Sample) -> list[tuple[Hashable, str]]:
    """Each name of the sample's own normal, with the cohort, file or folder in which it holds."""
    names: list[tuple[Hashable, str]] = []
    if sample.normal and sample.normal != sample.name:
        if not is_any_normal(sample.normal) and sample.patient_from != PatientFrom.FILE_NAME:
            names.append((sample.cohort, sample.normal))
        elif ".vcf" in sample.file.lower():  # There even NORMAL is one person's column.
            names.append((PurePath(sample.file), sample.normal))
    in_path = pair_in_path(sample.path)[1] if sample.is_alone else None
    if in_path and not is_any_normal(in_path):
        names.append((sample.path.parent, in_path))
    return [(scope, name) for scope, name in names if not is_unmatched_normal(name)]


def _normals_alone(samples: Sequence[_Sample]) -> set[_Sample]:
    """The samples of the files that hold only the normals of other files' tumours."""
    known = {(scope, fold_id(name)) for sample in samples for scope, name in _normals_of(sample)}

    def is_normal(sample: _Sample) -> bool:
        names = {
            (sample.cohort, fold_id(sample.name)),
            (sample.path.parent, fold_id(sample.path.name)),
        }
        # A tumour that serves as another's normal has a normal itself.
        return not sample.normal and not names.isdisjoint(known)

    files = _grouped(samples, lambda sample: sample.file).values()
    normals = {sample for own in files if all(map(is_normal, own)) for sample in own}
    if names := sorted({sample.name for sample in normals}):
        logger.log(
            INFERRED,
            "The calls of %s are set aside as germline, since each is a tumour's normal.",
            show_names(names, 3),
        )
    return normals


def _name_by_files(samples: Sequence[_Sample]) -> None:
    """Give a sample with a caller's default name that of its other files, or else of its path."""
    defaults = _with_default_names(samples)
    if not defaults:
        return
    logger.log(
        INFERRED,
        "A sample with a default name (%s) is known by the name of its file.",
        show_names(sorted({sample.name for sample in defaults}), 3),
    )
    alone = (sample for sample in samples if sample.is_alone and sample not in defaults)
    named = _grouped(alone, lambda sample: sample.path)
    for sample in (sample for sample in samples if sample in defaults):
        twins = named.get(sample.path, []) if sample.is_alone else []
        if len({twin.name for twin in twins}) == 1:
            sample.name = twins[0].name
            found = twins[0].patient, twins[0].patient_from
        else:
            is_whole = sample.is_alone and sample.path.name
            sample.name = str(sample.path) if is_whole else f"{sample.file}:{sample.name}"
            found = sample.name, PatientFrom.FILE_NAME
        if not sample.is_stated:
            sample.patient, sample.patient_from = found
        if twins and sample.name == twins[0].name:
            sample.join(twins[0])


def _with_default_names(samples: Sequence[_Sample]) -> set[_Sample]:
    """A name is a default if it looks like one, or if most files of a cohort have it."""
    files = _grouped(samples, lambda sample: sample.file)
    if len(files) < 2:
        return set()
    defaults = {sample for sample in samples if is_placeholder(sample.name)}
    unexplained = []
    for own in files.values():
        names = {sample.name for sample in own}
        if len(names) <= _OF_ONE_PATIENT and not any(map(_is_in_path, own)):
            unexplained += [sample for sample in own if not sample.is_stated]
            if all(map(_NUMBERED_DEFAULT.fullmatch, names)):
                defaults.update(own)
    paths = Counter(cohort for cohort, _ in {(each.cohort, each.path) for each in samples})
    for (cohort, _), own in _grouped(unexplained, lambda each: (each.cohort, each.name)).items():
        if len({sample.path for sample in own}) > max(2, paths[cohort] / 2):
            defaults.update(own)
    return defaults


def _is_in_path(sample: _Sample) -> bool:
    """Whether its file or that file's folder is named after it."""
    ending = "/".join(sample.path.parts[-2:])
    pattern = rf"(?<![^\W_]){re.escape(sample.name)}(?![^\W_])"
    return sample.name in ending and bool(re.search(pattern, ending))


def _join_by_ids(samples: Sequence[_Sample], carriers: pd.DataFrame, infer: bool) -> None:
    """An id holds within a cohort or a file. Between cohorts the mutations must agree too."""
    for patient, own in _grouped(samples, lambda sample: sample.patient).items():
        if len(own) > 1:
            if barcode_patient(patient) or own[0].patient_from == PatientFrom.FILE_NAME:
                _join_all(own)
            for scope in (lambda sample: sample.cohort, lambda sample: sample.file):
                for together in _grouped(own, scope).values():
                    _join_all(together)
    for own in _grouped(samples, lambda sample: (sample.cohort, sample.name)).values():
        _join_all(own)
    _join_respelt(samples)

    namesakes = _namesakes(samples)
    if not namesakes:
        return
    roots = {root.number: root for own in namesakes.values() for root in own}
    name = np.arange(samples[-1].number + 1)
    for own in namesakes.values():
        name[[root.number for root in own]] = own[0].number
    for first, second in related_namesakes(_of_patients(carriers, samples), name):
        roots[first].join(roots[second])
    unrelated = _namesakes(samples)
    kept = [
        patient
        for patient, own in unrelated.items()
        if not infer or all(root.patient_from == PatientFrom.SAMPLES_TABLE for root in own)
    ]
    for patient in kept:
        _join_all(unrelated.pop(patient))
    if same := sorted(namesakes.keys() - unrelated.keys() - set(kept)):
        logger.log(
            INFERRED,
            "Several cohorts have %s, with mutations that agree. Each is counted as one patient.",
            show_names(same, 3),
        )
    if kept:
        logger.warning(
            "Several cohorts have %s, with unrelated mutations. Each is counted as one patient, "
            "as stated: if they are different people, give them different ids.",
            show_names(kept, 3),
        )
    if unrelated:
        logger.warning(
            "Several cohorts have %s, with unrelated mutations. They are counted as different "
            "patients, named COHORT:ID. %s",
            *(show_names(list(unrelated), 3), _CURE),
        )


def _join_respelt(samples: Sequence[_Sample]) -> None:
    """S-1 is S.1 in a file that has been through R. A file that has both means two samples."""
    pairs = [
        (own[0], other)
        for own in _grouped(samples, lambda each: (each.cohort, fold_id(each.name))).values()
        if len({(each.file, each.name) for each in own}) == len({each.file for each in own})
        for other in own[1:]
        if other.patient_from != PatientFrom.FILE_NAME
    ]
    if joined := _join_inferred(pairs, PatientFrom.SAMPLE_ID):
        logger.log(INFERRED, "Ids that differ only as R rewrites them are one: %s.", joined)


def _namesakes(samples: Sequence[_Sample]) -> dict[str, list[_Sample]]:
    roots = _grouped((each for each in samples if not each.parent), lambda root: root.patient)
    return {patient: own for patient, own in roots.items() if len(own) > 1}


def _join_by_normals(samples: Sequence[_Sample], related: list[tuple[_Sample, _Sample]]) -> None:
    """Tumours that share a normal are one patient, unless it looks like a pool or a stand-in."""
    tumours = defaultdict(list)
    for sample in samples:
        for normal in _normals_of(sample):
            tumours[normal].append(sample)
    relatives = defaultdict(set)
    for first, second in related:
        relatives[first.root].add(second.root)
        relatives[second.root].add(first.root)

    matched, pooled = [], []
    for (_, name), own in tumours.items():
        if len({sample.root for sample in own}) > 1:
            if not _is_pooled(name, own, relatives):
                matched.append(own)
            elif not all(sample.root.is_stated for sample in own):
                pooled.append(name)
    joined = _join_inferred(
        ((own[0], other) for own in matched for other in own[1:]), PatientFrom.SHARED_NORMAL
    )
    if joined:
        logger.log(INFERRED, "Tumours that share a normal are one patient: %s.", joined)
    if pooled:
        logger.log(
            INFERRED,
            "Unrelated tumours share the normal %s, so it does not make them one patient. %s",
            *(show_names(sorted(set(pooled)), 3), _CURE),
        )


def _is_pooled(normal: str, tumours: list[_Sample], relatives: dict[_Sample, set[_Sample]]) -> bool:
    roots = {sample.root for sample in tumours}
    if len({root.patient for root in roots if root.is_stated}) > 1:
        return True
    leading = [_LEADING_ID.match(name) for name in (normal, *(each.name for each in tumours))]
    # As are P1_normal, P1_primary and P1_relapse.
    is_named_alike = all(leading) and len({match[0] for match in leading if match}) == 1
    if is_named_alike and len(roots) <= MOST_REGIONS:
        return False
    # A tumour stands for its relatives if it is the first of them.
    independent = sum(
        all(root.number < other.number for other in relatives.get(root, set()) & roots)
        for root in roots
    )
    return independent > _INDEPENDENT_TUMOURS


def _join_by_mutations(related: list[tuple[_Sample, _Sample]]) -> None:
    if joined := _join_inferred(related, PatientFrom.SHARED_MUTATIONS):
        logger.log(
            INFERRED,
            "Samples that share many private mutations are one patient: %s. See samples.tsv; "
            "'mutations.infer_patients: false' turns this off.",
            joined,
        )
    apart = {
        " and ".join(sorted((first.root.patient, second.root.patient)))
        for first, second in related
        if first.root is not second.root
    }
    if apart:
        logger.warning(
            "Some patients are stated to be different, but share many private mutations: %s. They "
            "are counted apart. Check for a mislabelled or contaminated sample.",
            show_names(sorted(apart), 2),
        )


def _join_inferred(pairs: Iterable[tuple[_Sample, _Sample]], how: PatientFrom) -> str | None:
    """Join the pairs, and say in words what that changed."""
    joined = set()
    for pair in pairs:
        roots = [sample.root for sample in pair]
        if roots[0] is not roots[1] and pair[0].join(pair[1]):
            joined.update(roots)
    for root in joined:
        if root.patient_from in (PatientFrom.SAMPLE_ID, PatientFrom.FILE_NAME):
            root.patient_from = how
    if not joined:
        return None
    patients = _grouped(sorted(joined, key=lambda root: root.number), lambda root: root.root)
    example = " and ".join(repr(root.name) for root in next(iter(patients.values()))[:2])
    return f"{len(joined):,} became {len(patients):,}, such as {example}"


def _warn_of_strangers(samples: Sequence[_Sample], carriers: pd.DataFrame) -> None:
    """Name the patients whose id joins well-mutated samples that have nothing in common."""
    burden = np.bincount(carriers["tumour"], minlength=samples[-1].number + 1 if samples else 0)
    mutated = (sample for sample in samples if burden[sample.number] >= _ENOUGH_TO_SHARE)
    several = [
        (sample.number, patient, f"{sample.path}:{sample.name}")
        for (_, patient), own in _grouped(mutated, lambda each: (each.root, each.patient)).items()
        if len({(sample.path, sample.name) for sample in own}) > 1
        for sample in own
    ]
    if not several:
        return
    own = carriers.merge(pd.DataFrame(several, columns=["tumour", "patient", "sample"]))
    own = own.drop_duplicates(["patient", "sample", "mutation"])
    shares = own.duplicated(["patient", "mutation"], keep=False)
    is_related = shares.groupby([own["patient"], own["sample"]]).any().groupby("patient").all()
    if strangers := is_related.index[~is_related].tolist():
        logger.warning(
            "A sample of %s shares no mutation with the patient's others, and may be a second "
            "cancer or another person's. Each is still counted as one patient.",
            show_names(strangers, 3),
        )


def _warn_of_lookalikes(names: pd.Series, what: str) -> None:
    """A slip in typing a name would count one patient twice, or split a cohort."""
    spellings = defaultdict(list)
    for name in names.dropna().unique():
        spellings[fold_text(name)].append(name)
    if alike := [" and ".join(own) for own in spellings.values() if len(own) > 1]:
        logger.warning(
            "The %s %s are counted apart, though their names differ only as typing does. If they "
            "are one, spell them alike.",
            *(what, show_names(alike, 3)),
        )


def _final_names(
    listed: pd.DataFrame, samples: Sequence[_Sample], normals: Collection[_Sample]
) -> pd.DataFrame:
    """`sample`, `patient` and `patient_from` for each line of `listed`."""
    namesakes = _namesakes(samples)
    found: dict[tuple[str, str], tuple[str, str | None, str | None]] = {
        (normal.cohort, normal.name): (normal.name, None, None) for normal in normals
    }
    own = {}
    # Of a sample's files the first is the one that was joined, and so speaks for the others.
    for sample in samples:
        root = sample.root
        patient = f"{root.cohort}:{root.patient}" if root.patient in namesakes else root.patient
        line = (sample.name, patient, sample.patient_from)
        first = found.setdefault((sample.cohort, sample.name), line)
        own[sample.number] = first if first[1] == patient else line
    # The other lines have no mutation that could count. A default name then names nobody.
    is_one_file = listed["file"].nunique() == 1
    lines = []
    for number, (cohort, _, name, _, patient, how) in enumerate(_cells(listed)):
        is_known = is_one_file or not is_placeholder(patient or "")
        as_read = (name, patient, how) if is_known else (name, None, None)
        lines.append(own.get(number) or found.get((cohort, name), as_read))
    return pd.DataFrame(lines, columns=["sample", "patient", "patient_from"], dtype="str")


def _cells(listed: pd.DataFrame) -> Iterable[tuple[Any, ...]]:
    return listed.astype(object).where(listed.notna(), None).itertuples(index=False)


def _of_patients(carriers: pd.DataFrame, samples: Sequence[_Sample]) -> pd.DataFrame:
    """`carriers`, with the samples of each patient so far as one tumour."""
    if not any(sample.parent for sample in samples):
        return carriers
    root = np.zeros(samples[-1].number + 1, np.int64)
    root[[sample.number for sample in samples]] = [sample.root.number for sample in samples]
    return distinct(carriers.assign(tumour=root[carriers["tumour"]]))


def _join_all(samples: Sequence[_Sample]) -> None:
    for sample in samples[1:]:
        samples[0].join(sample)


def _grouped(samples: Iterable[_Sample], key: Callable[[_Sample], Key]) -> dict[Key, list[_Sample]]:
    groups = defaultdict(list)
    for sample in samples:
        groups[key(sample)].append(sample)
    return dict(groups)
