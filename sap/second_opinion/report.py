"""The short report of a verification: the verdict, the disagreements and what was not covered."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from sap.report.document import Block, Bullets, Paragraph, Row, Section, Table
from sap.results import Key
from sap.second_opinion.comparison import (
    AGREES,
    DISAGREES,
    NOT_COVERED,
    RELATIVE,
    ROUND_OFF,
    Line,
    relative_difference,
)
from sap.second_opinion.program import DOCUMENT, SCOPE, SCRIPT

MOST_LISTED = 20  # comparison.csv has them all


def summary(lines: Sequence[Line], obstacle: str) -> Iterator[Block]:
    """What the terminal shows too."""
    if obstacle:
        yield Paragraph("Not verified: R did not run, so nothing was compared.", "lead")
        yield Paragraph(obstacle, "warning")
        yield Paragraph(f"The code is in {SCRIPT} and {DOCUMENT}. {SCOPE}")
        return
    wrong = [line for line in lines if line.outcome == DISAGREES]
    left = [line for line in lines if line.outcome == NOT_COVERED]
    compared = f"{len(lines) - len(left):,} results compared"
    verdict = (
        f"R disagrees with {len(wrong):,} of the {compared}" if wrong else f"R agrees with all {compared}"
    )
    coverage = f"Rows of results.csv not covered: {len(left):,}." if left else "Every row is covered."
    yield Paragraph(f"{verdict}. {coverage}", "lead")
    if wrong:
        yield Bullets([_disagreement(line) for line in wrong[:MOST_LISTED]])
    if len(wrong) > MOST_LISTED:
        yield Paragraph(f"The other {len(wrong) - MOST_LISTED:,} are in comparison.csv.")
    if left:
        yield _not_covered(left)
    yield Paragraph(SCOPE)


def _name(key: Key) -> str:
    parts = {"arm": key.arm, "variable": key.variable, "level": key.level}
    parts["time"] = "" if key.time is None else f"{key.time:g}"
    named = [f"{part} {text}" for part, text in parts.items() if text]
    return ", ".join(filter(None, [f"{key.analysis} {key.statistic}", key.endpoint, key.population, *named]))


def _disagreement(line: Line) -> str:
    ours, theirs = ("no value" if value is None else f"{value:.10g}" for value in (line.value, line.r_value))
    if line.row is None:
        return f"{_name(line.key)}: {line.reason}, for which R has {theirs}"
    both = f"results.csv has {ours}, R has {theirs}"
    return f"Row {line.row} ({_name(line.key)}): {line.reason if 'row' in line.reason else both}"


def _not_covered(lines: Sequence[Line]) -> Table:
    groups = defaultdict(list)
    for line in lines:
        groups[line.reason, line.key.analysis].append(line.key.statistic)
    rows = [
        Row([reason, f"{analysis}: {_some(list(dict.fromkeys(statistics)))}", f"{len(statistics):,}"])
        for (reason, analysis), statistics in groups.items()
    ]
    return Table(
        "not-covered", "Not covered", [["Reason", "Analysis and statistics", "Rows"]], rows, text_columns=2
    )


def _some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def sections(lines: Sequence[Line], software: str, checksums: Mapping[str, str]) -> Iterator[Section]:
    if lines:
        yield Section("Agreement by analysis", [_by_analysis(lines)])
    method = (
        f"{SCRIPT} was written from the plan alone, and {DOCUMENT} holds the same code. It runs in a folder "
        "that has the analysis data sets and none of the results. Two values agree if they differ by at most "
        f"{RELATIVE:g} of the larger, or by {ROUND_OFF:.10f}, which allows for round-off in a true zero. "
        "That does not apply to p values, and whole numbers must be equal. What is not estimable must "
        "be so on both sides. The points drawn in figures, and the report's wording, are not compared."
    )
    files = [Row([name, digest]) for name, digest in checksums.items()]
    table = Table("verified-files", "The files that were used", [["File", "SHA-256"]], files, text_columns=2)
    yield Section("Method", [Paragraph(method), *([Paragraph(software)] if software else []), table])


def _by_analysis(lines: Sequence[Line]) -> Table:
    groups = defaultdict(list)
    for line in lines:
        groups[line.key.analysis].append(line)
    header = ["Analysis", "Agree", "Disagree", "Not covered", "Largest relative difference"]
    rows = [Row([name, *_tally(group)]) for name, group in groups.items()]
    note = f"The largest difference leaves out values that are both within {ROUND_OFF:g} of zero."
    return Table(
        "agreement", "Rows of each analysis", [header], [*rows, Row(["All", *_tally(lines)], "total")], [note]
    )


def _tally(lines: Sequence[Line]) -> list[str]:
    counts = Counter(line.outcome for line in lines)
    sizable = [line for line in lines if max(abs(line.value or 0), abs(line.r_value or 0)) > ROUND_OFF]
    largest = max(filter(None, map(relative_difference, sizable)), default=0)
    shown = "–" if counts[NOT_COVERED] == len(lines) else f"{largest:.1e}" if largest else "0"
    return [*(f"{counts[outcome]:,}" for outcome in (AGREES, DISAGREES, NOT_COVERED)), shown]
