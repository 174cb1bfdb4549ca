"""Which dated row stands for which planned visit."""

from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from sap.derive.data import AnalysisData


def visit_targets(data: "AnalysisData", schedule: str) -> pd.DataFrame:
    """The target date of each visit (columns) for each subject."""
    visits = data.plan.visits[schedule]
    return pd.DataFrame(
        {
            name: data.evaluate(visit.anchor) + pd.Timedelta(days=visit.offset)
            for name, visit in visits.items()
        },
        index=data.subjects,
    )


def assign_visits(data: "AnalysisData", table: str) -> pd.Series:
    """The visit that each row stands for, or missing.

    The closest pair of row and visit is matched first, the earlier row and then the earlier visit on a tie.
    No row stands for two visits.
    """
    entry = data.plan.tables[table]
    visits = data.plan.visits[str(entry.schedule)]
    subject, dates = data.subject_of(table), data.variable(str(entry.date), table)
    targets = visit_targets(data, str(entry.schedule))
    candidates = []
    for code, (name, visit) in enumerate(visits.items()):
        offset = (dates - targets[name].reindex(subject).to_numpy()).dt.days
        pairs = pd.DataFrame({"subject": subject, "visit": code, "distance": offset.abs(), "date": dates})
        candidates.append(pairs[offset.between(*visit.window)].rename_axis("row").reset_index())
    codes = pd.Series(-1, index=dates.index)
    if candidates := [pairs for pairs in candidates if len(pairs)]:
        open_pairs = pd.concat(candidates, ignore_index=True).sort_values(
            ["distance", "date", "visit"], kind="stable"
        )
        while len(open_pairs):
            # A pair that is the best left for both its row and its visit cannot be displaced.
            best = ~open_pairs.duplicated("row") & ~open_pairs.duplicated(["subject", "visit"])
            codes[open_pairs["row"][best]] = open_pairs["visit"][best].to_numpy()
            filled = best.groupby([open_pairs["subject"], open_pairs["visit"]]).transform("any")
            open_pairs = open_pairs[~filled & ~open_pairs["row"].isin(open_pairs["row"][best])]
    same_day = pd.DataFrame({"subject": subject, "date": dates}).duplicated(keep=False)
    remedy = "Keep one row for each subject and day, since either could stand for the visit."
    data.refuse(same_day & (codes >= 0), "another row has the same subject and date", remedy, table)
    return pd.Series(pd.Categorical.from_codes(codes, list(visits)), index=dates.index)
