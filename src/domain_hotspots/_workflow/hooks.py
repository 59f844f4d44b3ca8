"""All that reaches into Snakemake beyond its documented interface. Nothing else may.

Snakemake keeps what a file was made from in the working directory, knows large inputs by their
time only, and runs no `onstart` for a module. So we follow its plan from within. Only our own jobs
are touched. If a name used here goes, a run still works, but only into a new results folder.
"""

import gc
import inspect
import os
import shlex
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from snakemake.exceptions import WorkflowError

from domain_hotspots._cores import CAN_FORK
from domain_hotspots._errors import UserError
from domain_hotspots._inputs.rules import first_imports, script_fingerprint
from domain_hotspots._workflow.ledger import Step
from domain_hotspots._workflow.lock import locked, refuse_stray_jobs, unlock
from domain_hotspots._workflow.update import Update
from domain_hotspots._workflow.worker import Worker

_WORKFLOW_NAMES = ("execute", "unlock", "_build_dag", "dag", "dryrun", "touch")
_DAG_NAMES = (
    *("update_needrun", "register_running", "finish", "finished", "needrun_jobs", "jobs"),
    *("forcefiles", "forcerules", "targetjobs", "rules_allowed_for_needrun"),
)
_WORKER = "domain_hotspots_worker"
# A job with any of these needs Snakemake to start it.
_SURROUNDINGS = (
    *("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record", "edit_notebook"),
)


def follow(
    workflow: Any, rules: Iterable[Any], folder: Path, study: object, locate: Callable[[str], Path]
) -> None:
    """Hold the jobs of `rules` to the ledger of `folder`. `locate` finds a rule's script."""
    if _is_main_workflow(workflow):
        _quote_interpreter()
    if not workflow.is_main_process:
        return
    if not _has(type(workflow), _WORKFLOW_NAMES):
        _refuse_if_used(folder)
        return
    # A module is read again for each `use rule`.
    followers = vars(workflow).setdefault("domain_hotspots", {})
    if folder.resolve() not in followers:
        followers[folder.resolve()] = _Follower(workflow, folder, study, locate)
    followers[folder.resolve()].rules |= {rule.name: rule for rule in rules if rule.script}


def start_worker(workflow: Any) -> None:
    """It imports pandas while Snakemake reads the rules. If no job comes, it simply ends."""
    if CAN_FORK and workflow.is_main_process and _is_main_workflow(workflow):
        gc.freeze()  # Or all that Snakemake has imported is searched for garbage, more than once.
        vars(workflow)[_WORKER] = Worker(["pandas", "pyarrow.parquet", "pyarrow.dataset"])


def hasten_exit() -> None:
    """With no job left, Snakemake would still wait for its rate limiter, and collect garbage."""
    gc.freeze()
    for thread in threading.enumerate():
        owner = getattr(getattr(thread, "function", None), "__module__", None)
        if isinstance(thread, threading.Timer) and owner == "snakemake.scheduling.job_scheduler":
            thread.cancel()


def _quote_interpreter() -> None:
    """Let jobs start though Python's path has a space, which Snakemake gives bare to a shell."""
    if Path(sys.executable).exists():  # Or else it has been quoted already.
        # Part by part, since Snakemake also takes the folder from it.
        sys.executable = "/".join(part and shlex.quote(part) for part in sys.executable.split("/"))


class _Follower:
    def __init__(
        self, workflow: Any, folder: Path, study: object, locate: Callable[[str], Path]
    ) -> None:
        self.rules: dict[str, Any] = {}
        self._workflow, self._folder, self._study = workflow, folder, study
        self._locate = cache(locate)
        self._execution: ExitStack | None = None  # There is none for a listing or a graph.
        self._update: Update | None = None
        self._worker: Worker | None = vars(workflow).pop(_WORKER, None)
        self._is_restricted = False  # By the user's `--allowed-rules`.
        _wrap(workflow, "execute", self._execute)
        _wrap(workflow, "unlock", self._unlock)
        _wrap(workflow, "_build_dag", self._build_dag)

    @property
    def _is_writing(self) -> bool:
        return self._execution is not None and not self._workflow.dryrun

    def _execute(self, execute: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        with ExitStack() as self._execution:
            if self._worker:
                self._execution.callback(self._worker.close)
            outcome = execute(*args, **kwargs)
            if self._update and self._is_writing:
                with suppress(OSError):  # Results that are up to date may be read-only.
                    self._update.settle()
                    self._update.ledger.save()
            return outcome

    def _unlock(self, unlock_directory: Callable[[], None]) -> None:
        unlock_directory()
        unlock(self._folder)

    def _build_dag(self, build: Callable[[], None]) -> None:
        dag = self._workflow.dag
        if not _has(dag, _DAG_NAMES):
            _refuse_if_used(self._folder)
            build()
            return
        _wrap(dag, "update_needrun", self._update_needrun)
        _wrap(dag, "register_running", self._register_running)
        _wrap(dag, "finish", self._finish)
        self._is_restricted = bool(dag.rules_allowed_for_needrun)
        if self._worker:
            for rule in self.rules.values():
                rule.run_func = partial(self._run, rule, rule.run_func)
        build()
        self._plan()

    async def _update_needrun(self, update: Callable[..., Any], *args: Any, **kwargs: Any) -> None:
        """Before Snakemake decides what to run, force what is stale and spare what is not."""
        dag = self._workflow.dag
        jobs = self._ours(job for job in dag.jobs if not dag.finished(job))
        with _explained():
            self._refuse_missing_inputs()
            if jobs:
                ledger = self._opened(jobs).ledger
                for job in jobs:
                    if ledger.is_stale(self._step(job)):
                        dag.forcefiles.update(job.output)
                self._spare(jobs)
        await update(*args, **kwargs)
        self._plan()

    def _register_running(self, register: Callable[[Any], None], jobs: Any) -> None:
        if self._update and self._is_writing:
            with _explained():
                # `--touch` makes nothing, so nothing may be removed for it.
                keeper = self._update.ledger if self._workflow.touch else self._update
                for job in self._ours(jobs):
                    keeper.begin(self._step(job))
        register(jobs)

    async def _finish(self, finish: Callable[..., Any], job: Any, *args: Any, **kwargs: Any) -> Any:
        if self._update and self._is_writing:
            with _explained():
                for each in self._ours([job]):
                    self._update.finish(self._step(each))
        return await finish(job, *args, **kwargs)

    def _ours(self, jobs: Iterable[Any]) -> list[Any]:
        """Those that write to the folder. What a job keeps elsewhere is left to Snakemake."""
        return [
            job
            for each in jobs
            for job in (each if each.is_group() else [each])
            if self.rules.get(job.rule.name) is job.rule
            and any(Path(path).is_relative_to(self._folder) for path in job.output)
        ]

    def _step(self, job: Any) -> Step:
        code = script_fingerprint(self._locate(job.rule.script))
        pattern = job.params.get("also_writes", "")
        return Step(_outputs([job]), list(map(str, job.input)), list(job.params), code, pattern)

    def _opened(self, jobs: list[Any]) -> Update:
        if self._update is None:
            if self._execution and self._is_writing:
                self._folder.resolve().mkdir(parents=True, exist_ok=True)
                if os.access(self._folder, os.W_OK):
                    self._execution.enter_context(locked(self._folder))
                refuse_stray_jobs(log for job in jobs for log in job.log)
            plain = (rule for rule in self.rules.values() if not rule.has_wildcards())
            self._update = Update(self._folder, self._study, _outputs(plain))
        return self._update

    def _plan(self) -> None:
        if self._update:
            dag = self._workflow.dag
            wanted, pending = self._ours(dag.jobs), self._ours(dag.needrun_jobs())
            self._update.plan(map(self._step, wanted), map(self._step, pending))
            local = {job.rule.name for job in pending if self._workflow.local_exec or job.is_local}
            scripts = (rule.script for name, rule in self.rules.items() if name in local)
            if self._worker and self._is_writing:
                self._worker.expect(
                    n for each in scripts for n in first_imports(self._locate(each))
                )

    def _spare(self, jobs: list[Any]) -> None:
        """Keep Snakemake from going by times, or by what another working directory once made."""
        dag = self._workflow.dag
        in_doubt = {
            job.rule.name
            for job in jobs
            if job.rule in dag.forcerules
            or not dag.forcefiles.isdisjoint(job.output)
            or (job in dag.targetjobs and not all(Path(path).exists() for path in job.output))
        }
        current = {job.rule.name for job in jobs} - in_doubt
        if not self._is_restricted:
            dag.rules_allowed_for_needrun = {rule.name for rule in self._workflow.rules} - current

    def _refuse_missing_inputs(self) -> None:
        """Snakemake would quietly take an old output for want of the input to make it anew."""
        jobs = list(self._workflow.dag.jobs)
        unmade = {path for job in jobs for path in job.input}.difference(_outputs(jobs))
        for rule in self.rules.values():
            for path in rule.input if unmade.intersection(rule.output) else []:
                is_given = not callable(path) and not Path(path).is_relative_to(self._folder)
                if is_given and not Path(path).exists():
                    raise UserError(f"{path}: does not exist. Check the path in the config.")

    def _run(self, rule: Any, run: Callable[..., None], *args: Any, **kwargs: Any) -> None:
        """Have the worker run a job, unless only Snakemake can."""
        script = self._locate(rule.script)
        try:
            job = inspect.signature(run).bind(*args, **kwargs).arguments
            parts = ("input", "output", "params", "wildcards", "threads", "resources", "log")
            snakemake = SimpleNamespace(**{part: job[part] for part in parts}, rule=rule.name)
            snakemake.config = rule.module_globals["config"]
            is_plain = not any(job[name] for name in _SURROUNDINGS)
        except (AttributeError, KeyError, TypeError):
            is_plain = False
        if not (is_plain and (worker := self._worker) and worker.is_alive):
            run(*args, **kwargs)
        elif not worker.run(
            script,
            [type(snakemake.input).__module__, *first_imports(script)],
            {"snakemake": snakemake},
            job["threads"],
            job["resources"].get("tmpdir"),
        ):
            raise WorkflowError(f"The job of rule {rule.name} failed.")


def _wrap(owner: object, name: str, wrapper: Callable[..., Any]) -> None:
    """Have `wrapper` called in place of one object's method, which becomes its first argument."""
    setattr(owner, name, partial(wrapper, getattr(owner, name)))


def _has(owner: object, names: Iterable[str]) -> bool:
    return all(hasattr(owner, name) for name in names)


def _refuse_if_used(folder: Path) -> None:
    if any(folder.glob("*.tsv")):
        raise WorkflowError(
            f"{folder}: with this version of Snakemake, domain-hotspots cannot tell whether these "
            "results are up to date. Choose a new results folder, or install Snakemake 9.27."
        )


def _is_main_workflow(workflow: Any) -> bool:
    with suppress(AttributeError):
        return workflow.modifier.is_main_snakefile()
    return False


def _outputs(jobs: Iterable[Any]) -> list[str]:
    return [str(path) for job in jobs for path in job.output]


@contextmanager
def _explained() -> Iterator[None]:
    """Snakemake shows a traceback for any exception but its own."""
    try:
        yield
    except (UserError, OSError) as error:
        raise WorkflowError(str(error)) from None
