"""Estimators and tests on plain arrays and frames. Knows no plan, file or report."""
