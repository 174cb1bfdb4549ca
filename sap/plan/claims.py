"""Figures that the protocol states."""

from sap.plan.base import Section


class Claim(Section):
    """Figures that the protocol states."""
