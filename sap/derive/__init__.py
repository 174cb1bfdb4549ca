"""Validated tables to analysis data."""
