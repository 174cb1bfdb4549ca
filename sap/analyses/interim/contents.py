"""The plan, cut down to what one side of a look shows."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from sap.analyses.groups import population_groups
from sap.analyses.interim.coding import masked
from sap.analyses.interim.restricted import Restricted
from sap.derive.assessments import assessments
from sap.derive.data import Withheld
from sap.derive.outcomes import outcome_values
from sap.plan.adverse_events import AdverseEvents
from sap.plan.conduct import Conduct, Tabulation
from sap.plan.endpoint import Endpoint
from sap.plan.model import Plan
from sap.plan.monitoring import Look, Threshold
from sap.plan.populations import Arms
from sap.plan.time_to_event import TimeToEvent

Entry = TypeVar("Entry")

# An interim report gives no verdict but the stopping rule's, and nothing that needs mature follow-up.
_PLAIN: dict[str, Any] = {
    "margin": None,
    "landmarks": (),
    "rmst_horizon": None,
    "components": False,
}


@dataclass
class Contents:
    """Each part of the plan is tried on the side's own data, and kept only if they can give it.

    `described` serves the parts that print a variable's values, and `counted` those that only count
    events. They differ under codes, which a description of the treatment would break.
    """

    described: Restricted
    counted: Restricted
    true_arms: Arms | None = None  # under codes, when whatever names an arm must go too
    for_outcomes: list[str] = field(default_factory=list)  # what is left out as it needs outcome data
    for_arms: list[str] = field(default_factory=list)  # and what as it would reveal the arms
    outcome_names: frozenset[str] = frozenset()

    def allows(self, label: str, attempt: Callable[[], object], *texts: str | None) -> bool:
        """`texts` are what the part would print as written."""
        try:
            attempt()
            if self.true_arms and any(masked(text, self.true_arms) != text for text in texts if text):
                raise Withheld("")
        except Withheld as withheld:
            reasons = self.for_outcomes if withheld.args[0] in self.outcome_names else self.for_arms
            reasons += [label] * (label not in reasons)
            return False
        return True

    def variables(self, names: Iterable[str]) -> tuple[str, ...]:
        scope = self.described.plan.scope
        return tuple(
            name
            for name in names
            if self.allows(
                scope.label(name), partial(self.described.variable, name), name, *scope.shape(name).levels
            )
        )

    def _kept(self, entries: Mapping[str, Entry], attempt: Callable[[Entry], object]) -> dict[str, Entry]:
        return {
            name: entry
            for name, entry in entries.items()
            if self.allows(
                getattr(entry, "label", None) or name,
                partial(attempt, entry),
                name,
                getattr(entry, "where", None),
            )
        }

    def plan_for(self, name: str) -> Plan:
        """The plan with the look of that name alone, and without whatever that look does not show."""
        plan = self.counted.plan
        assert plan.monitoring is not None
        look, site = plan.monitoring.looks[name], plan.monitoring.site
        shown = {"looks": {name: self._look(look)}, "site": None}
        if site and "accrual" in look.shows and self.variables([site]):
            del shown["site"]
        return plan.model_copy(
            update={
                "scope": plan.scope,
                "monitoring": plan.monitoring.model_copy(update=shown),
                "baseline": self.variables(plan.baseline if "baseline" in look.shows else ()),
                "conduct": self._conduct(plan.conduct, look)
                if plan.conduct and "conduct" in look.shows
                else None,
                "adverse_events": self._kept(plan.adverse_events, self._events)
                if "safety" in look.shows
                else {},
                "endpoints": self._endpoints(plan) if "outcomes" in look.shows else {},
            }
        )

    def _look(self, look: Look) -> Look:
        def attempt(entry: Threshold) -> object:
            return self.counted.condition(entry.outcome), self.counted.arm(entry.population)

        thresholds = {} if self.counted.tables.blind else self._kept(look.thresholds, attempt)
        return look.model_copy(update={"thresholds": thresholds, "held": None})

    def _events(self, entry: AdverseEvents) -> object:
        data, columns = self.counted, filter(None, (entry.term, entry.organ_class, entry.grade))
        rows = data.condition(entry.where or "true", entry.table), data.frame(columns, entry.table)
        return rows, population_groups(data, entry.population)

    def _conduct(self, conduct: Conduct, look: Look) -> Conduct | None:
        data, plan = self.described, self.described.plan
        if not self.allows("Conduct of the trial", partial(population_groups, data, conduct.population)):
            return None

        def tabulate(entry: Tabulation) -> object:
            return data.condition(entry.where or "true"), population_groups(
                data, entry.population or conduct.population
            )

        until = tuple(
            event
            for event in conduct.expected_until
            if not conduct.assessments
            or self.allows(
                f"{plan.events[event].label or event} as an end to assessments, so that later ones count as "
                "missing",
                partial(data.event, event),
            )
        )
        completeness = tuple(
            table
            for table in conduct.assessments
            if self.allows(
                f"{plan.tables[table].label or table}: completeness",
                partial(assessments, data, table, until),
                table,
            )
        )
        tables = {
            name: entry.model_copy(update={"variables": variables})
            for name, entry in self._kept(conduct.tables, tabulate).items()
            if (variables := self.variables(entry.variables))
        }
        self.variables(conduct.deviations)  # named if withheld, but kept: "any deviation" needs them all
        kept = {"adherence": self.variables(conduct.adherence), "assessments": completeness, "tables": tables}
        balance = conduct.imbalance if "baseline" in look.shows else None
        return conduct.model_copy(update={**kept, "expected_until": until, "imbalance": balance})

    def _endpoints(self, plan: Plan) -> dict[str, Endpoint]:
        """On the open side, only the one whose follow-up is described."""
        main = main_endpoint(plan)
        wanted = [
            name
            for name, entry in plan.endpoints.items()
            if plan.role(name) != "sensitivity" and (getattr(entry, "compare", True) or not entry.of)
        ]
        kept: dict[str, Endpoint] = {}
        for name in dict.fromkeys([*filter(None, [main]), *([] if self.counted.tables.blind else wanted)]):
            entry = plan.endpoints[name]
            attempt: Callable[[], object]
            if isinstance(entry, TimeToEvent):
                attempt, plain = partial(self.counted.outcome, name), _PLAIN
            else:
                attempt, plain = partial(outcome_values, self.described, name), {}
            if self.allows(entry.label or name, attempt, None if name == main else name):
                parent = entry.of if entry.of in kept else None
                kept[name] = entry.model_copy(
                    update={"populations": entry.populations[:1], "of": parent, **plain}
                )
        return kept


def main_endpoint(plan: Plan) -> str | None:
    """The design's, or else the first primary one, if it is a time to an event."""
    names = [
        plan.design and plan.design.endpoint,
        *(name for name in plan.endpoints if plan.role(name) == "primary"),
    ]
    return next((name for name in names if name and name in plan.endpoints_of(TimeToEvent)), None)
