"""Adherence, deviations and completeness of assessments."""

from sap.plan.base import Section


class Conduct(Section):
    """Adherence, deviations and completeness of assessments."""
