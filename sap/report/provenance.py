"""What a report was made from, and the marks that this puts on every page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sap.output.manifest import versions
from sap.plan.model import Plan
from sap.report.document import Block, Bullets, Paragraph, Row, Section, Table


@dataclass(frozen=True)
class LockStatus:
    locked_on: str  # ISO date
    changes: Sequence[str] = ()  # what differs from the lock, a sentence each
    reason: str | None = None  # the user's, for running all the same
    amendments: Sequence[str] = ()  # the earlier locks that this one replaced, a sentence each


@dataclass(frozen=True)
class Provenance:
    plan_file: str
    plan_sha256: str
    inputs: Mapping[str, str] = field(default_factory=dict)
    decisions: Sequence[Mapping[str, Any]] = ()
    warnings: Sequence[str] = ()
    lock: LockStatus | None = None
    cutoff: str = ""  # ISO date
    dummy_arms: bool = False
    latest_date: str = ""  # ISO date of the last record, where there is no cut-off

    def _opening(self, plan: Plan) -> str:
        version = f" (version {plan.version})" if plan.version else ""
        if not self.inputs and not self.lock:
            return f"This comes from the plan{version}."
        locked = (
            f"were locked on {self.lock.locked_on}" if self.lock else "are not locked, so this is a draft"
        )
        return (
            f"The plan{version} and the data {locked}. The random seed is {plan.seed}. Every result is a "
            "row of results.csv, unrounded; manifest.json holds the checksum of each output."
        )

    def marks(self, plan: Plan) -> list[str]:
        possible = {
            "Dummy arms: not the real allocation": self.dummy_arms,
            "Synthetic data": plan.synthetic,
            "Unconfirmed assumptions": plan.unconfirmed,
            "Draft: data not locked": self.lock is None,
            "Changed since the lock": self.lock and self.lock.changes,
        }
        return [mark for mark, applies in possible.items() if applies]

    def cautions(self, plan: Plan) -> list[Block]:
        """What a reader must know before any result."""
        texts = [f"Not confirmed: {text}" for text in plan.unconfirmed]
        if self.dummy_arms:
            texts.append(
                "The arms in this report were allocated at random by the software. No comparison is real."
            )
        if self.lock and self.lock.changes:
            texts.append(f"{' '.join(self.lock.changes)} Reason given: {self.lock.reason}")
        if plan.synthetic:
            texts.append("These data are synthetic. They describe no real patient, and no real result.")
        return [Paragraph(text, "warning") for text in texts]

    def section(self, plan: Plan) -> Section:
        files = {self.plan_file: self.plan_sha256, **self.inputs}
        software = ", ".join(f"{name} {version}" for name, version in versions().items())
        blocks: list[Block] = [
            Paragraph(self._opening(plan)),
            *([Bullets(self.lock.amendments)] if self.lock and self.lock.amendments else []),
            Table(
                "provenance-files",
                "Plan and data files",
                [["File", "SHA-256"]],
                [Row([name, digest]) for name, digest in files.items()],
                text_columns=2,
            ),
            Paragraph(f"Software: {software}."),
        ]
        if self.decisions:
            blocks.append(_decisions_table(self.decisions))
        blocks += [Paragraph(warning, "warning") for warning in self.warnings]
        return Section("Provenance", blocks, appendix=True)


def _decisions_table(decisions: Sequence[Mapping[str, Any]]) -> Table:
    rows = []
    for entry in decisions:
        keys = ["table", "column", "decision", *["count"] * (entry["count"] is not None)]
        rows.append(Row([str(entry.get(key) or "") for key in keys]))
    header = ["Table", "Column", "What was done", "Count"][: max(len(row.cells) for row in rows)]
    return Table("provenance-reading", "Decisions made in reading the data", [header], rows, text_columns=3)
