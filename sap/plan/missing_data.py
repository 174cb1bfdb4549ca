"""Patterns of missing data, and when sensitivity analyses are run."""

from sap.plan.base import Section


class MissingData(Section):
    """Patterns of missing data, and when sensitivity analyses are run."""
