"""What a suite and an output folder know of each question, whichever methods found it."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..core.machine import code_digest
from ..errors import InputError
from ..io.plan_file import read_plan, write_result
from ..io.text import log
from ..plan import IndexedPlan
from .outcomes import result_of
from .references import Finding, beats, best_of, contradiction_in, finding_in, reference_of
from .store import Store
from .submissions import as_submission, verdict_on
from .task import Known, Task, file_name

FOLDER = "records"


class Records:
    def __init__(self, output: Path | None) -> None:
        self.folder = output / FOLDER if output else None
        self.store = Store(output / "rows.jsonl" if output else None)

    def findings(self, task: Task, without: Collection[str] = ()) -> list[Finding]:
        """`without` are keys of rows. Whatever this release has not judged on this very question is judged now."""
        return [*_stored(task), *self._in_files(task), *self._in_rows(task, without)]

    def with_all_known(self, task: Task) -> Task:
        findings = self.findings(task)
        if said := contradiction_in(task, findings):
            raise InputError(f"{said}; mend that answer before you share it")
        return replace(task, known=reference_of(task, findings))

    def update(self, task: Task, earlier: list[Finding], new: list[Finding]) -> str | None:
        """Keep the best plan unless the question was settled. Gives an announcement if `new` improves on `earlier`."""
        before, best = reference_of(task, earlier), best_of(task, [*earlier, *new])
        after, value = reference_of(task, [*earlier, *new]), best.known.objective
        if value is None or best.known.plan is None:
            return None
        was_open = before.status == "open" and after.status in ("open", "optimal")
        is_record = was_open and beats(task, value, before.objective)
        path = None
        if self.folder and not best.is_kept and (is_record or after.status != "optimal"):
            usual, spare = self._paths(task)
            path = spare if usual.exists() and _in_file(task, usual) is None else usual
            outcome = {"objective": value, "plan": best.known.plan}
            write_result(result_of(task.question, best.source, outcome), path)
        if not is_record:
            return None
        where = f"; it is kept in {FOLDER}/{path.name}" if path else ""
        return (
            f"{task.name}: {best.source} sets a new record, {value:.9g} against {before.objective:.9g}{where}"
        )

    def _paths(self, task: Task) -> list[Path]:
        """The second serves where another question of the same name has the first."""
        stem = task.name + (f"-{file_name(task.variant.name)}" if task.variant else "")
        return (
            [self.folder / f"{stem}{end}.json" for end in ("", f"-{task.digest[:12]}")] if self.folder else []
        )

    def _in_files(self, task: Task) -> Iterator[Finding]:
        for path in filter(Path.is_file, self._paths(task)):
            if known := _in_file(task, path):
                yield Finding(f"{FOLDER}/{path.name}", known, is_kept=True)

    def _in_rows(self, task: Task, without: Collection[str]) -> Iterator[Finding]:
        unjudged = []
        for entry in self.store.entries_of(task.name, task.digest):
            finding = finding_in(f"an earlier row of {entry.get('method')}", entry["outcome"])
            if entry["key"] in without:
                continue
            if (entry.get("task"), entry.get("code")) == (task.digest, code_digest()):
                yield finding
            elif finding.known.objective is not None:
                unjudged.append(finding)
        for finding in sorted(unjudged, key=lambda finding: task.sign * (finding.known.objective or 0.0)):
            if known := _judged(task, finding.known.plan):
                yield Finding(finding.source, known)
                return


def _stored(task: Task) -> Iterator[Finding]:
    """A stored plan counts only as far as the checker agrees."""
    if task.known is None:
        return
    own = None if task.known.plan is None else _judged(task, task.known.plan)
    if task.known.plan is not None and not own:
        log.warning(
            "%s: the checker rejects its stored plan, so its stored value is taken on trust", task.name
        )
    is_its_plan = own and not (
        beats(task, own.objective or 0.0, task.known.objective)
        or beats(task, task.known.objective or 0.0, own.objective)
    )
    answer = task.known if is_its_plan else replace(task.known, plan=None)
    yield Finding("the stored answer", answer, is_kept=True)
    if own:
        yield Finding("the stored plan", own, is_kept=True)


def _in_file(task: Task, path: Path) -> Known | None:
    with suppress(InputError):
        return _judged(task, read_plan(path, task.question.instance))
    return None


def _judged(task: Task, rows: Any) -> Known | None:
    verdict = verdict_on(task, as_submission(IndexedPlan(rows), task.question.instance))
    return None if verdict.value is None else Known("open", verdict.value, None, list(verdict.plan or ()))
