"""Checks and validation of an endpoint's Cox models."""

from sap.plan.base import Section


class Diagnostics(Section):
    """Checks and validation of the Cox models."""
