"""The questionnaires that can be scored: their items, scales and rules. The wording is its owners'."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

__all__ = ["INSTRUMENTS", "Composite", "Instrument", "ItemScale", "Scale"]


@dataclass(frozen=True)
class Scale:
    label: str
    worst: float
    best: float
    items: tuple[str, ...]
    needed: int  # the fewest answered items that give a score


@dataclass(frozen=True)
class ItemScale(Scale):
    """The mean of the answered items, stretched to run from `worst` to `best`."""


@dataclass(frozen=True)
class Composite(Scale):
    """The sum or mean of earlier scales, each turned so that higher is better. It needs all of them."""

    parts: tuple[str, ...]
    averaged: bool


@dataclass(frozen=True)
class Instrument:
    label: str
    items: Mapping[str, tuple[int, int]]  # the lowest and highest answer
    high_is_good: frozenset[str]  # for the other items the lowest answer is the best
    scales: Mapping[str, Scale]


def _numbered(prefix: str, numbers: Iterable[int]) -> tuple[str, ...]:
    return tuple(f"{prefix}{number}" for number in numbers)


def _qlq_c30() -> Instrument:
    def scale(label: str, best: float, *numbers: int) -> Scale:
        at_least_half = (len(numbers) + 1) // 2
        return ItemScale(label, 100 - best, best, _numbered("q", numbers), at_least_half)

    scales = {
        "ql": scale("Global health status", 100, 29, 30),
        "pf": scale("Physical functioning", 100, 1, 2, 3, 4, 5),
        "rf": scale("Role functioning", 100, 6, 7),
        "ef": scale("Emotional functioning", 100, 21, 22, 23, 24),
        "cf": scale("Cognitive functioning", 100, 20, 25),
        "sf": scale("Social functioning", 100, 26, 27),
        "fa": scale("Fatigue", 0, 10, 12, 18),
        "nv": scale("Nausea and vomiting", 0, 14, 15),
        "pa": scale("Pain", 0, 9, 19),
        "dy": scale("Dyspnoea", 0, 8),
        "sl": scale("Insomnia", 0, 11),
        "ap": scale("Appetite loss", 0, 13),
        "co": scale("Constipation", 0, 16),
        "di": scale("Diarrhoea", 0, 17),
        "fi": scale("Financial difficulties", 0, 28),
    }
    parts = tuple(name for name in scales if name not in ("ql", "fi"))
    scales["summary"] = Composite("Summary score", 0, 100, _numbered("q", range(1, 28)), 0, parts, True)
    items = dict.fromkeys(_numbered("q", range(1, 29)), (1, 4)) | dict.fromkeys(scales["ql"].items, (1, 7))
    return Instrument("EORTC QLQ-C30", items, frozenset(scales["ql"].items), scales)


def _fact_b() -> Instrument:
    def subscale(label: str, prefix: str, count: int, *others: str) -> Scale:
        items = _numbered(prefix, range(1, count + 1)) + others
        more_than_half = len(items) // 2 + 1
        return ItemScale(label, 0, 4 * len(items), items, more_than_half)

    def total(label: str, needed: int, *parts: str) -> Scale:
        items = tuple(item for part in parts for item in scales[part].items)
        return Composite(label, 0, 4 * len(items), items, needed, parts, False)

    scales = {
        "pwb": subscale("Physical well-being", "gp", 7),
        "swb": subscale("Social/family well-being", "gs", 7),
        "ewb": subscale("Emotional well-being", "ge", 6),
        "fwb": subscale("Functional well-being", "gf", 7),
        "bcs": subscale("Breast cancer subscale", "b", 9, "p2"),
    }
    scales |= {  # the two totals need over 80% of their items
        "fact_g": total("FACT-G total", 22, "pwb", "swb", "ewb", "fwb"),
        "fact_b": total("FACT-B total", 30, "pwb", "swb", "ewb", "fwb", "bcs"),
        "toi": total("Trial Outcome Index", 0, "pwb", "fwb", "bcs"),
    }
    high_is_good = frozenset((*scales["swb"].items, *scales["fwb"].items, "ge2", "b4", "b9"))
    return Instrument("FACT-B", dict.fromkeys(scales["fact_b"].items, (0, 4)), high_is_good, scales)


INSTRUMENTS: dict[str, Instrument] = {"qlq_c30": _qlq_c30(), "fact_b": _fact_b()}
