"""The output folder that is to be verified. It is only ever read."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from data_schema import InputError, Problem
from sap.output.manifest import MANIFEST, read_manifest, sha256
from sap.plan.load import PlanFile, load_plan
from sap.results import Results, read_results

RESULTS, PLAN_COPY = "results.csv", "plan.yaml"

_RUN_AGAIN = "Run `sap run` again, into a new folder."


@dataclass(frozen=True)
class RunFolder:
    path: Path
    manifest: dict[str, Any]
    results: Results
    results_sha256: str

    @property
    def dummy_arms(self) -> bool:
        return bool(self.manifest.get("dummy_arms"))

    @property
    def results_edited(self) -> bool:
        return self.results_sha256 != self.manifest["outputs"].get(RESULTS)

    def data_sets(self, names: Iterable[str]) -> dict[str, bytes]:
        """Raises InputError unless each is as the run wrote it: R must start from what was analysed."""
        found, problems = {}, []
        for name in names:
            try:
                found[name] = (self.path / name).read_bytes()
            except OSError as error:
                problems.append(
                    Problem(f"cannot be read ({error.strerror})", _RUN_AGAIN, str(self.path / name))
                )
                continue
            if sha256(found[name]) != self.manifest["outputs"].get(name):
                problem = "was edited after the run, so it is not what was analysed"
                problems.append(Problem(problem, f"Restore it, or r{_RUN_AGAIN[1:]}", str(self.path / name)))
        if problems:
            raise InputError(problems)
        return found


def open_run(path: Path, plan: PlanFile) -> RunFolder:
    """Raises InputError unless the folder is the output of `sap run` for this plan."""
    manifest = read_manifest(path)
    if manifest is None:
        _refuse(path, f"has no {MANIFEST} of sap-runner's", "Give the folder that `sap run --out` wrote.")
    if (kind := str(manifest.get("kind"))) != "run":
        remedy = "Give the folder that `sap run --out` wrote."
        if kind.startswith("interim"):
            kind = "interim"
            remedy = "To verify a look's outcomes, run a copy of the plan with that look's `cutoff`."
        _refuse(path, f"is the output of `sap {kind}`, not of `sap run`", remedy)
    if not _made_from(path, manifest, plan):
        remedy = f"Give the plan of that run, which is kept as {path / PLAN_COPY}, or run this one."
        _refuse(path, f"was made from another plan than {plan.source.path}", remedy)
    try:
        return RunFolder(path, manifest, read_results(path / RESULTS), sha256((path / RESULTS).read_bytes()))
    except (OSError, ValueError) as error:
        _refuse(path / RESULTS, f"cannot be read ({getattr(error, 'strerror', error)})", _RUN_AGAIN)


def _made_from(path: Path, manifest: dict[str, Any], plan: PlanFile) -> bool:
    """A change of comments or of line endings leaves it the same plan."""
    recorded = (manifest.get("plan") or {}).get("sha256")
    if recorded == plan.source.sha256:
        return True
    with suppress(InputError):
        kept = load_plan(path / PLAN_COPY)
        return kept.source.sha256 == recorded and kept.plan.model_dump_json() == plan.plan.model_dump_json()
    return False


def _refuse(path: Path, problem: str, remedy: str) -> NoReturn:
    raise InputError([Problem(problem, remedy, str(path))]) from None
