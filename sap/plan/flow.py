"""The flow of patients through the trial."""

from sap.plan.base import Section


class Flow(Section):
    """The flow of patients through the trial."""
