"""Figures that several sections draw. Each also draws when there is nothing to show, as in a shell."""
