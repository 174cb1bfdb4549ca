from sap.analyses.recorder import Recorder
from sap.derive.data import AnalysisData


def analyse(data: AnalysisData, out: Recorder) -> None:
    pass
