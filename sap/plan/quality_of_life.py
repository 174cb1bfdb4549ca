"""Scores over the visits."""

from sap.plan.base import Section


class QualityOfLife(Section):
    """Scores over the visits."""
