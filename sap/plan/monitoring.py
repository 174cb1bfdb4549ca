"""Interim looks."""

from sap.plan.base import Section


class Monitoring(Section):
    """Interim looks."""
