"""How many subjects each population has, and why the others are left out."""

from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData
from sap.plan.populations import ITT


def analyse(data: AnalysisData, out: Recorder) -> None:
    randomised = data.allocation()
    for name in data.plan.population_names:
        rows = out.at(analysis="population", population=name)
        rows.add(n=len(data.arm(name)))
        for arm, count in data.arm(name).value_counts(sort=False).items():
            rows.at(arm=arm).add(n=count)
        excluded = data.population(name).excluded
        for reason in excluded.cat.categories:
            arms = randomised.loc[excluded.index[excluded == reason]]
            rows.at(level=reason).add(excluded=len(arms))
            for arm, count in arms.value_counts(sort=False).items():
                rows.at(arm=arm, level=reason).add(excluded=count)
    everyone = out.at(analysis="population", population=ITT)
    everyone.add(randomised=len(randomised))
    for arm, count in randomised.value_counts(sort=False).items():
        everyone.at(arm=arm).add(randomised=count)
