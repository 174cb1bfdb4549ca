"""Bootstrap validation of a Cox model.

A resample is a column of weights on rows that are sorted once, and many are worked at a time.
Plain numpy is then fast enough, and a first run has nothing to compile.
"""

from sap.stats.bootstrap.validation import CalibrationGroup, Corrected, CoxBootstrap, Validation

__all__ = ["CalibrationGroup", "Corrected", "CoxBootstrap", "Validation"]
