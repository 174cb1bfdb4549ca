"""Adverse events: an overview, the terms by organ class and by worst grade, and the dot plot."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from sap.plan.adverse_events import AdverseEvents
from sap.report.context import Context, Part
from sap.report.document import Block, Figure, Paragraph, Row, Section, Table, Text
from sap.report.figures.dot_plot import Dots, dot_plot
from sap.report.figures.forest import interval_of
from sap.report.rounding import plain
from sap.report.sections.columns import WHY_WITHHELD, Columns, columns_of, is_withheld
from sap.report.view import View, flat

MOST_INTERVALS = 36  # in one dot plot, so that it fits a page


def parts(context: Context) -> Iterator[Part]:
    sections, has_differences = [], False
    for name, entry in context.plan.adverse_events.items():
        view, label = context.at(analysis="adverse_events", endpoint=name), entry.label or name
        if is_withheld(view):
            section = Section(label, [Paragraph(WHY_WITHHELD, "note")])
        else:
            listing = _Listing(context, name, label, entry, columns_of(context, view, entry.population))
            section = Section(label, list(listing.blocks()))
            has_differences |= bool(entry.plot) and not listing.columns.pooled
        if entry.of and entry.of in context.plan.endpoints:  # an interim report may leave the endpoint out
            yield Part("endpoint", section, entry.of)
        else:
            sections.append(section)
    if sections:
        yield Part("chapter", Section("Adverse events", sections))
    if context.plan.adverse_events:
        yield Part("methods", Section("Adverse events", [Paragraph(_methods(context, has_differences))]))


@dataclass(frozen=True)
class _Listing:
    context: Context
    name: str
    label: str
    entry: AdverseEvents
    columns: Columns

    def blocks(self) -> Iterator[Block]:
        yield self._overview()
        if self.columns.view.value("n") == 0:
            return
        if self.terms or self.entry.organ_class:
            yield self._by_term()
        if self.terms and self.entry.grade:
            yield self._by_grade()
        if self.terms and self.entry.plot:
            yield self._plot()

    def _shown(self, column: str | None, level: str) -> str:
        return self.context.plan.scope.level_label(column, level, self.entry.table) if column else level

    @cached_property
    def classes(self) -> list[str]:
        return self.columns.view.distinct("variable", ["Organ class"]) if self.entry.organ_class else [""]

    @cached_property
    def terms(self) -> dict[tuple[str, str], str]:
        """The label of each listed term, by its class and name."""
        found = [
            (organ, term)
            for organ in self.classes
            for term in self.columns.view.at(variable=organ, statistic="listed").distinct(
                "level", ["Term 1", "Term 2"]
            )
            if self.columns.view.at(variable=organ, level=term).value("listed") != 0
        ]
        repeats = Counter(term for _, term in found)
        return {
            (organ, term): self._shown(self.entry.term, term)
            + (f" ({self._shown(self.entry.organ_class, organ)})" if repeats[term] > 1 else "")
            for organ, term in found
        }

    @cached_property
    def grades(self) -> dict[str, str]:
        """The label of each grade, by the ending of its statistics' names."""
        if not self.entry.grade:
            return {}
        plan = self.context.plan
        planned = [f"n_grade_{grade}" for grade in self.entry.declared_grades(plan) or "12345"]
        names = self.columns.view.distinct("statistic", planned)
        grades = [name.removeprefix("n_grade_") for name in names if name.startswith("n_grade_")]
        labels = {f"grade_{grade}": self._shown(self.entry.grade, grade) for grade in grades}
        labels = {key: f"Grade {text}" if text[0].isdigit() else text for key, text in labels.items()}
        return labels | {"ungraded": "Ungraded"}

    def _grade_rows(self, views: Sequence[View], *, empty: bool) -> Iterator[Row]:
        for grade, label in self.grades.items():
            if views[-1].value(f"n_{grade}") != 0 or (empty and grade != "ungraded"):
                cells = (view.count_percent(f"n_{grade}", f"percent_{grade}") for view in views)
                yield Row([label, *cells], "indent")

    def _table(self, kind: str, caption: str, rows: Sequence[Row], notes: Sequence[Text]) -> Table:
        return Table(
            self.context.name("adverse_events", self.name, kind),
            f"{self.label}: {caption}",
            [["", *self.columns.headings()]],
            rows,
            [*notes, *self.columns.notes()],
        )

    def _overview(self) -> Table:
        views, overall = self.columns.each(), self.columns.view
        rows = [
            Row(["Number of events", *(view.count("events") for view in views)]),
            Row(
                ["Patients with no event", *(view.count_percent("n_none", "percent_none") for view in views)]
            ),
            Row(["Patients with any event", *(view.count_percent() for view in views)]),
        ]
        if self.entry.grade:
            rows += [Row(["Worst grade of each patient"], "group"), *self._grade_rows(views, empty=True)]
        notes: list[Text] = []
        if self.entry.where:
            notes.append(f"Events for which {self.context.condition(self.entry.where, self.entry.table)}.")
        left_out = {
            "undecided": "Events left out, as a missing value leaves that open: ",
            "outside_population": "Events left out, as the patient is outside the population: ",
        }
        notes += [(text, overall.count(name), ".") for name, text in left_out.items() if overall.value(name)]
        return self._table("overview", "overview", rows, [*notes, *self._ungraded(), *self._hidden(None)])

    def _ungraded(self) -> list[Text]:
        view = self.columns.view
        if not (self.entry.grade and view.value("ungraded_events")):
            return []
        return [
            (
                ("Events with no grade: ", view.count("ungraded_events"), "; patients with one: "),
                view.count("patients_with_ungraded"),
                ". They are counted at their worst known grade, which may be too low, or else as ungraded.",
            )
        ]

    def _hidden(self, table: str | None = "terms") -> list[Text]:
        """The overview says it only where no table of terms follows."""
        view = self.columns.view
        if not self.entry.min_percent or (table is None and (self.terms or not view.value("n"))):
            return []
        whom = "all patients" if self.columns.pooled else "some arm"
        return [
            (
                f"A term is listed if at least {plain(self.entry.min_percent)}% of {whom} had it. ",
                ("Terms not listed: ", view.count("hidden_terms"), " (events: ", view.count("hidden_events")),
                ("; patients: ", view.count("hidden_patients"), "). "),
                "They count in every total, and are in results.csv.",
            )
        ]

    def _by_term(self) -> Table:
        def cells(organ: str = "", term: str = "") -> Iterator[Text]:
            for view in self.columns.each(variable=organ, level=term):
                yield view.count_percent(), " [", view.count("events"), "]"

        rows = [Row(["Any event", *cells()], "total")]
        for organ in self.classes:
            if organ:
                rows.append(Row([self._shown(self.entry.organ_class, organ), *cells(organ)], "group"))
            rows += [
                Row([self._shown(self.entry.term, term), *cells(organ, term)], "indent" if organ else "body")
                for home, term in self.terms
                if home == organ
            ]
        note = "Values are patients (%) [events]. A patient counts once on each line."
        caption = "by organ class and term" if self.entry.organ_class else "by term"
        return self._table("terms", caption, rows, [note, *self._hidden()])

    def _by_grade(self) -> Table:
        rows = []
        for (organ, term), label in self.terms.items():
            views = self.columns.each(variable=organ, level=term)
            rows.append(Row([label, *(view.count_percent() for view in views)], "group"))
            rows += self._grade_rows(views, empty=False)
        note = "A patient counts once for each term, at its worst grade. Grades that no one had are left out."
        return self._table(
            "grades", "by term and worst grade", rows, [note, *self._ungraded(), *self._hidden()]
        )

    def _plot(self) -> Figure:
        context, arms, overall = self.context, self.columns.compared, self.columns.view
        views = {label: overall.at(variable=organ, level=term) for (organ, term), label in self.terms.items()}
        room = MOST_INTERVALS // max(1, len(arms) - 1) or 1
        terms = [
            Dots(
                label,
                [views[label].at(arm=arm).value("percent") for arm in arms],
                [interval_of(views[label].at(arm=arm), "difference", 100) for arm in arms[1:]],
                [flat(views[label].at(arm=arm).interval("difference", scale=100)) for arm in arms[1:]],
            )
            for label in sorted(views, key=lambda label: -(views[label].value("n") or 0))[:room]
        ]
        terms.sort(key=lambda dots: -max((each[0] for each in dots.differences if each), default=0))
        notes = (
            [f"Population: {context.population(overall.key.population)}."] if overall.key.population else []
        )
        if len(views) > room:
            notes.append("Only the commonest terms are drawn; the tables have the others.")
        caption = f"{self.label}: risk of each term"
        if not self.columns.pooled:
            caption += " by arm, and risk difference"
            notes.append(
                f"Differences are from {context.arm(arms[0])}, largest first, with Miettinen-Nurminen "
                f"{context.ci}s that are not adjusted for the number of terms."
            )
        draw = partial(
            dot_plot, terms, [context.arm(arm) for arm in arms], f"Difference, points ({context.ci})"
        )
        footnotes = [" ".join(notes)] if notes else []
        name = context.name("adverse_events", self.name, "plot")
        return Figure(name, caption, draw, caption, [*footnotes, *self._hidden(), *self.columns.notes()])


def _methods(context: Context, has_differences: bool) -> str:
    entries = context.plan.adverse_events.values()
    sentences = [
        "Percentages are of all patients in the population, whatever their length of follow-up. A patient "
        "counts once for each term and organ class, and each row of the data is one event. An event with no "
        "term or class is listed as not coded."
    ]
    if any(entry.grade for entry in entries):
        sentences.append(
            "The worst grade is the highest known. A patient with no graded event is counted as ungraded."
        )
    if has_differences:
        sentences.append(
            "Risk differences between arms have Miettinen-Nurminen intervals. They are descriptive, and not "
            "adjusted for multiplicity."
        )
    return " ".join(sentences)
