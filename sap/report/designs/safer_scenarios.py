"""The report of `safer_scenarios`: the authors' tables and figures, published beside reproduced."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from sap.report.designs import safer_figures
from sap.report.designs.results import Arguments, Results, Tables, assumptions, written
from sap.report.designs.safer import IN_BRACKETS, INPUTS, MEASURES, METHOD, design_name, run_words
from sap.report.designs.safer_grid import DAGGER, HEADINGS, KEY, measure_cell
from sap.report.document import (
    Block,
    Document,
    Figure,
    Heading,
    Paragraph,
    Row,
    Section,
    Table,
    Text,
    inlines,
)

_COMPARED = ("1", "2", "3a", "3b")
_FOUR = ("share_experimental", "power_interim", "power", "ae_rate_per_year")
_ERROR_RATES = ("share_experimental", "power", "type_one_error")
_STRESSED = ("share_experimental", "power", "ae_rate_per_year", "type_one_error")
_LABELS = {
    "safety_target": "Target",
    "association": "Association",
    "information_fraction": "Information",
    "median_pfs_control": "Median PFS",
    "dropout_probability": "Drop-out",
    "underreport_probability": "Not reported",
}
_DIFFERS = "* Further from the published figure than its rounding and four Monte Carlo errors allow."
_CREDIT = (
    "The published figures are from the authors' EFSPI webinar slides (2026) and from the results table in "
    "their public repository, MariaVittoriaChiaruttini/Safety-Driver-RAR (MIT licence); each rests on 10000 "
    "trials. Nothing here was fitted to them. The authors round times to days, for which the adverse-event "
    "rates are allowed a further 0.002. No published figures are held for scenarios 4 to 6. "
    "Each scenario changes the inputs that its table names."
)


def scenarios_document(arguments: Arguments, tables: Tables) -> Document:
    report = _Report(Results.of(tables), tables)
    sections = [
        section
        for section in (report.independence(), report.designs(), report.timing(), *report.stresses())
        if section
    ]
    fixed = {
        name: value
        for name, value in arguments.items()
        if name not in ("design", "eta", "z_interim", "z_final")
    }
    sections.append(assumptions(INPUTS, fixed, Paragraph(_CREDIT), *METHOD))
    return report.results.document("SAFER: the seven scenarios", list(report.summary(arguments)), sections)


@dataclass(frozen=True)
class _Report:
    results: Results
    tables: Tables

    def summary(self, arguments: Arguments) -> Iterator[Block]:
        compared = [row for row in self.results.rows.values() if not math.isnan(row["published"])]
        verdict = "No published figures are held for these scenarios."
        if compared:
            verdict = (
                f"{sum(not _differs(row) for row in compared)} of the {len(compared)} published figures are "
                "reproduced within their rounding and Monte Carlo error."
            )
        yield Paragraph(f"{verdict} {run_words(arguments)}", "lead")
        if self._present(*_COMPARED):
            ends = [
                Row(
                    [written(association), *self._cells(self._compared(scenario, 0.8, association), _FOUR)],
                    "indent",
                )
                if association
                else Row([self._name(scenario)], "group")
                for scenario in self._present(*_COMPARED)
                for association in (None, *self._rows(scenario)["association"].unique())
            ]
            header = _paired_header(["Association"], _FOUR)
            yield Table(
                "headline", "The designs at a safety target of 0.8", header, ends, [KEY, *_footnotes(ends)]
            )
        rows = []
        for scenario in self._present("0", *_COMPARED, "4", "5", "6"):
            worst = self.results.at(
                setting=self._rows(scenario).sort_values("type_one_error", kind="stable")["setting"].iloc[-1]
            )
            rows.append(
                Row(
                    [
                        scenario,
                        self._name(scenario),
                        measure_cell(worst, "type_one_error", self.tables["settings"]),
                    ]
                )
            )
        notes = [IN_BRACKETS, DAGGER, "The largest of several estimates tends to be high by chance."]
        header = [["Scenario", "Design", "Largest type I error"]]
        yield Table("type-one", "Type I error at nominal 0.05", header, rows, notes, text_columns=2)

    def independence(self) -> Section | None:
        if not self._present("0"):
            return None
        rows = self._rows("0")
        series = rows.assign(series=rows["information_fraction"].map(written), panel="")
        blocks: list[Block] = [
            Paragraph("Safety-driven randomisation with no safeguard, when safety and PFS are independent."),
            self._table("0", ["safety_target", "information_fraction"], _ERROR_RATES),
            _figure(
                "scenario-0",
                "Power against allocation",
                series,
                "share_experimental",
                "power",
                "Information at the interim look",
            ),
        ]
        return Section("Scenario 0: independent endpoints", blocks)

    def designs(self) -> Section | None:
        if not (present := self._present(*_COMPARED)):
            return None
        rows = self._rows(*present)
        named = rows.assign(series=rows["scenario"].map(self._name), panel=_titles(rows, "association"))
        paths = self._paths(*present).query("safety_target == 0.8")
        paths = paths.assign(series=paths["scenario"].map(self._name), panel=_titles(paths, "association"))
        nulls = [
            Row(
                [
                    self._name(scenario),
                    *(
                        measure_cell(
                            self._compared(scenario, target, 0.001), "type_one_error", self.tables["settings"]
                        )
                        for target in rows["safety_target"].unique()
                    ),
                ]
            )
            for scenario in present
        ]
        targets = [f"Target {written(target)}" for target in rows["safety_target"].unique()]
        blocks: list[Block] = [
            Paragraph(
                "The designs as more cycles of treatment bring longer PFS. "
                "The association is the gain in log mean PFS for each extra cycle."
            ),
            _figure(
                "power",
                "Power against allocation, at safety targets of 0.5 to 0.8",
                named,
                "share_experimental",
                "power",
            ),
            _figure("adverse-events", "Adverse-event rates", named, "safety_target", "ae_rate_per_year"),
            _figure(
                "allocation-paths", "Allocation paths at a safety target of 0.8", paths, "month", "allocation"
            ),
            *(self._table(scenario, ["safety_target", "association"], _FOUR) for scenario in present),
            Table(
                "designs-null",
                "Type I error at nominal 0.05",
                [["Design", *targets]],
                nulls,
                [IN_BRACKETS, DAGGER],
            ),
        ]
        return Section("Scenarios 1 to 3: the designs compared", blocks)

    def timing(self) -> Section | None:
        if not self._present("4"):
            return None
        paths = self._paths("4")
        panel = _titles(paths, "safety_target") + ", " + _titles(paths, "association").str.lower()
        paths = paths.assign(series=paths["median_pfs_control"].map(written), panel=panel)
        blocks: list[Block] = [
            Paragraph("SAFER (η = 5) as PFS events come sooner or later, with the size held fixed."),
            _figure(
                "scenario-4",
                "Allocation paths by median PFS",
                paths,
                "month",
                "allocation",
                "Median PFS, months",
            ),
            self._table("4", ["association", "safety_target", "median_pfs_control"], _ERROR_RATES),
        ]
        return Section("Scenario 4: timing of the endpoints", blocks)

    def stresses(self) -> Iterator[Section]:
        for scenario, column, title, words, outcome in (
            (
                "5",
                "dropout_probability",
                "informative drop-out",
                "end in drop-out, which counts as a PFS event",
                "type_one_error",
            ),
            ("6", "underreport_probability", "under-reporting", "are never reported", "ae_rate_per_year"),
        ):
            if self._present(scenario):
                rows = self._rows(scenario)
                series = rows.assign(series=rows["safety_target"].map(written), panel="")
                blocks: list[Block] = [
                    Paragraph(f"SAFER (η = 5) at an association of 0.05, when some safety events {words}."),
                    self._table(scenario, ["safety_target", column], _STRESSED),
                    _figure(
                        f"scenario-{scenario}-share",
                        f"Allocation with {title}",
                        series,
                        column,
                        "share_experimental",
                        "Safety target",
                    ),
                    _figure(
                        f"scenario-{scenario}",
                        f"{MEASURES[outcome][0]} with {title}",
                        series,
                        column,
                        outcome,
                        "Safety target",
                    ),
                ]
                yield Section(f"Scenario {scenario}: {title}", blocks)

    def _present(self, *scenarios: str) -> list[str]:
        return [scenario for scenario in scenarios if len(self._rows(scenario))]

    def _rows(self, *scenarios: str) -> pd.DataFrame:
        return self.tables["settings"][self.tables["settings"]["scenario"].isin(scenarios)]

    def _paths(self, *scenarios: str) -> pd.DataFrame:
        return self.tables["allocation_paths"][self.tables["allocation_paths"]["scenario"].isin(scenarios)]

    def _name(self, scenario: str) -> str:
        return design_name(*self._rows(scenario).iloc[0][["design", "eta"]])

    def _compared(self, scenario: str, target: float, association: float) -> Results:
        return self.results.at(scenario=scenario, safety_target=target, association=association)

    def _cells(self, setting: Results, measures: Sequence[str]) -> Iterator[Text]:
        """The published figure, then ours."""
        for name in measures:
            (row,) = setting.at(statistic=name).rows.values()
            yield setting.fixed(name, 3 if name == "type_one_error" else 2, "published")
            yield [measure_cell(setting, name, self.tables["settings"]), "*" if _differs(row) else ""]

    def _table(self, scenario: str, keys: Sequence[str], measures: Sequence[str]) -> Table:
        results = self.results.at(scenario=scenario)
        published = any(not math.isnan(row["published"]) for row in results.rows.values())
        rows = []
        for number in results.levels("setting"):
            setting = results.at(setting=number)
            ours = (measure_cell(setting, name, self.tables["settings"]) for name in measures)
            labels = [written(setting.levels(key)[0]) for key in keys]
            rows.append(Row([*labels, *(self._cells(setting, measures) if published else ours)]))
        leading = [_LABELS[key] for key in keys]
        header = (
            _paired_header(leading, measures)
            if published
            else [[*leading, *map(HEADINGS.__getitem__, measures)]]
        )
        caption = f"Scenario {scenario}: {self._name(scenario)}"
        return Table(f"table-{scenario}", caption, header, rows, [KEY, *_footnotes(rows)], len(keys))


def _differs(row: Mapping[str, float]) -> bool:
    return not math.isnan(row["published"]) and not abs(row["value"] - row["published"]) <= row["tolerance"]


def _footnotes(rows: Sequence[Row]) -> list[str]:
    pieces = {piece for row in rows for piece in inlines(row.cells) if isinstance(piece, str)}
    return [IN_BRACKETS, *(note for note in (DAGGER, _DIFFERS) if note[0] in pieces)]


def _paired_header(leading: Sequence[str], measures: Sequence[str]) -> list[list[str | Heading]]:
    return [
        [Heading("", len(leading)), *(Heading(HEADINGS[name], 2) for name in measures)],
        [*leading, *["Publ.", "Here"] * len(measures)],
    ]


def _titles(rows: pd.DataFrame, column: str) -> pd.Series:
    return f"{_LABELS[column]} " + rows[column].map(written)


def _figure(name: str, caption: str, rows: pd.DataFrame, x: str, y: str, legend: str = "") -> Figure:
    alt = f"{safer_figures.AXES[y]} against {safer_figures.AXES[x].lower()}."
    return Figure(name, caption, partial(safer_figures.panels, rows, x, y, legend), alt)
