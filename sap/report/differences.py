"""What changed between two runs, verdicts first."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from sap.report.document import Block, Document, Paragraph, Row, Section, Table
from sap.results import Key

MOST_IN_SUMMARY = 15
MOST_IN_REPORT = 300


def differences_report(
    names: tuple[str, str],
    verdicts: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    warnings: Sequence[str],
) -> Document:
    """`tables` holds the changes in the plan, settings, data and results, the last without `verdicts`."""
    reversed_ = int((verdicts["change"] != "same").sum())
    if reversed_:
        opening = f"{reversed_} of {len(verdicts)} verdicts changed."
    else:
        opening = "No verdict changed." if len(verdicts) else "Neither run has a verdict on non-inferiority."
    captions = {
        "plan": "Plan",
        "settings": "Files and software",
        "data": "Analysis data",
        "results": "Other results",
    }
    counts = "; ".join(f"{caption.lower()} {len(tables[name]):,}" for name, caption in captions.items())
    changed = {name: caption for name, caption in captions.items() if len(tables[name])}
    summary: list[Block] = [Paragraph(opening, "lead"), *(Paragraph(text, "warning") for text in warnings)]
    if len(verdicts):
        rows = [
            Row(
                [
                    _named(row, Key._fields[:-1]),
                    _verdict(row, "before"),
                    _verdict(row, "after"),
                    row["change"],
                ]
            )
            for row in verdicts.to_dict("records")
        ]
        summary.append(Table("verdicts", "Non-inferiority", [["Analysis", "Before", "After", ""]], rows))
    summary.append(Paragraph(f"Differences: {counts}." if changed else "Nothing else differs."))
    summary += [
        _table(f"first-{name}", caption, tables[name], name, MOST_IN_SUMMARY)
        for name, caption in changed.items()
    ]
    sections = [
        Section(caption, [_table(name, f"{caption}: all changes", tables[name], name, MOST_IN_REPORT)])
        for name, caption in changed.items()
        if len(tables[name]) > MOST_IN_SUMMARY
    ]
    return Document(
        "Changes between two runs",
        f"Before: {names[0]}. After: {names[1]}",
        summary=summary,
        sections=sections,
    )


def _table(name: str, caption: str, changes: pd.DataFrame, kind: str, most: int) -> Table:
    notes = (
        [f"The first {most} of {len(changes):,}. With --out, {kind}.csv has all."]
        if len(changes) > most
        else []
    )
    if kind != "results":
        rows = [Row(list(row)) for row in changes.head(most).itertuples(index=False)]
        return Table(
            name,
            caption,
            [[column.title() for column in changes]],
            rows,
            notes,
            text_columns=changes.shape[1],
        )
    # What a reader looks for first: the main estimates, then whatever else changed, then new and lost rows.
    main = changes["statistic"].isin(["hr", "difference", "lower", "upper"]) & (changes["variable"] == "")
    main &= changes["analysis"].isin(["cox", "binary", "continuous"])
    ordered = changes.iloc[(2 * (changes["change"] != "changed") - main).argsort(kind="stable")]
    rows = [
        Row([_named(row, Key._fields), _value(row, "before"), _value(row, "after")])
        for row in ordered.head(most).to_dict("records")
    ]
    return Table(name, caption, [["Result", "Before", "After"]], rows, notes)


def _named(row: Mapping[Any, Any], parts: Sequence[str]) -> str:
    return ", ".join(
        f"at {row[part]:g}" if part == "time" else row[part] for part in parts if row[part] not in ("", None)
    )


def _value(row: Mapping[Any, Any], side: str) -> str:
    if row["change"] == ("added" if side == "before" else "removed"):
        return "(absent)"
    return "NE" if row[side] is None else f"{row[side]:.6g}"


def _verdict(row: Mapping[Any, Any], side: str) -> str:
    value = _value(row, side)
    return {"1": "Shown", "0": "Not shown"}.get(value, value)
