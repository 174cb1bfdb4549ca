"""A table of adverse events by term and grade."""

from sap.plan.base import Section


class AdverseEvents(Section):
    """A table of adverse events by term and grade."""
