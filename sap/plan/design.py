"""The design that the trial was sized by."""

from sap.plan.base import Section


class Design(Section):
    """The design that the trial was sized by."""
