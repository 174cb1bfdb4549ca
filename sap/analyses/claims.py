"""The design's numbers, and each of the protocol's figures beside the recomputed one. No data are used."""

from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.plan.model import Plan


def analyse(data: AnalysisData, out: Recorder) -> None:
    record(data.plan, out)
    if count := sum(
        not each.agrees for claim in data.plan.claims.values() for each in claim.comparisons(data.plan)
    ):
        out.warnings.append(
            f"Recomputation does not bear out {count:,} of the protocol's figures. "
            "The report lists them under “The protocol's figures”, as does `sap check`."
        )


def record(plan: Plan, out: Recorder) -> None:
    if plan.design and (found := plan.design.calculation):
        rows = out.at(analysis="design")
        for name, value in found.figures.items():
            if isinstance(value, list):
                for position, item in enumerate(value, 1):
                    rows.at(level=str(position)).add(why="Not defined", notes=(), **{name: item})
            else:
                rows.add(why="Not defined", notes=(), **{name: value})
    for name, claim in plan.claims.items():
        for each in claim.comparisons(plan):
            rows = out.at(analysis="claim", variable=name, level=each.name)
            rows.add(claimed=each.stated.value, recomputed=each.found, agrees=each.agrees, why="Not defined")
