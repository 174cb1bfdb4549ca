"""What each piece of a report is given, and what it gives back."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

from sap.plan.endpoint import Endpoint
from sap.plan.model import Plan
from sap.plan.populations import ITT
from sap.report.document import Block, Heading, Text
from sap.report.rounding import plain
from sap.report.view import View

OneType = TypeVar("OneType", bound=Endpoint)


@dataclass(frozen=True)
class Part:
    """A block and its place, in the report's order. Within a place, parts keep the order of `sap.steps`.

    answer: the opening sentences. summary: what follows them, before the contents. patients: the first
    chapter. endpoint: the chapter of `endpoint`. chapter and appendix: a Section of its own.
    """

    place: Literal["answer", "summary", "patients", "endpoint", "chapter", "methods", "appendix"]
    block: Block
    endpoint: str = ""


@dataclass(frozen=True)
class Context:
    plan: Plan
    results: View
    _names: dict[tuple[str, ...], str] = field(default_factory=dict)

    def at(self, **parts: Any) -> View:
        return self.results.at(**parts)

    def name(self, *parts: str) -> str:
        """A name for a table or figure: the same for the same parts, unique, and safe for a file."""
        if parts not in self._names:
            ascii_only = unicodedata.normalize("NFKD", "-".join(parts)).encode("ascii", "ignore").decode()
            stem = re.sub(r"[^a-z0-9_]+", "-", ascii_only.lower()).strip("-")[:80]
            taken = set(self._names.values())
            candidates = (f"{stem}-{number}" if number > 1 else stem for number in range(1, len(taken) + 2))
            self._names[parts] = next(name for name in candidates if name not in taken)
        return self._names[parts]

    def in_detail(self, kind: type[OneType]) -> dict[str, OneType]:
        """Endpoints of this type, less the sensitivity analyses that get a line in another's chapter."""
        endpoints = self.plan.endpoints_of(kind)
        return {
            name: entry for name, entry in endpoints.items() if not (entry.role == "sensitivity" and entry.of)
        }

    @property
    def ci(self) -> str:
        return f"{plain(100 * self.plan.methods.confidence)}% CI"

    @property
    def one_sided_alpha(self) -> float:
        return round((1 - self.plan.methods.confidence) / 2, 12)

    def endpoint(self, name: str) -> str:
        return self.plan.endpoints[name].label or name

    def event(self, name: str) -> str:
        """The label of an event, or a status code as it is."""
        return (self.plan.events[name].label if name in self.plan.events else None) or name

    def population(self, name: str) -> str:
        return self.plan.population(name).label or ("Intention to treat" if name == ITT else name)

    def populations(self, names: Iterable[str]) -> str:
        """A footnote's sentence that names them, each once."""
        labels = dict.fromkeys(map(self.population, names))
        return f"Population{'s' * (len(labels) > 1)}: {'; '.join(labels)}." if labels else ""

    def arm(self, name: str) -> str:
        return self.plan.arms.label(name) if name else "All"

    def versus(self, arm: str) -> str:
        return f"{self.arm(arm)} against {self.arm(self.plan.arms.control)}"

    def condition(self, formula: str, table: str | None = None) -> str:
        """In words, where it only asks for a labelled variable or its opposite; otherwise as written."""
        if match := re.fullmatch(r"\s*(not\s+)?(\w+)\s*", formula):
            definitions, name = self.plan.scope.definitions, match[2]
            entry = definitions.get((name, table)) or definitions.get((name, None))
            if entry and entry.label:
                return f"“{entry.label}” is {'false' if match[1] else 'true'}"
        return formula

    def duration(self, time: float) -> str:
        unit: str = self.plan.time_unit
        return f"{plain(time)} {unit.removesuffix('s') if time == 1 else unit}"

    @property
    def time_axis(self) -> str:
        from_randomisation = self.plan.origin and self.plan.origin == self.plan.tables["subjects"].date
        return (
            f"{self.plan.time_unit.title()} since randomisation"
            if from_randomisation
            else f"Time ({self.plan.time_unit})"
        )

    def arm_headings(self, population: str, arms: Iterable[str] | None = None) -> list[str | Heading]:
        """Each arm's name over its size; the arm "" is all together."""
        sizes = self.at(analysis="population", population=population)
        return [
            Heading((f"{self.arm(arm)}\n(N = ", sizes.at(arm=arm).count("n"), ")"))
            for arm in (self.plan.arms.names if arms is None else arms)
        ]


def listed(items: Sequence[str], last: str = "and") -> str:
    """As in "a, b and c"."""
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def joined(texts: Iterable[Text], between: str = " ") -> Text:
    return [piece for text in texts for piece in (between, text)][1:]


def in_sentence(label: str) -> str:
    """A label without its opening capital, unless it looks like an abbreviation."""
    first = re.split(r"[ -]", label)[0]
    is_word = first[1:].islower() and not any(map(str.isdigit, first))
    return label[0].lower() + label[1:] if is_word else label
