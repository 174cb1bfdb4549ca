"""Why an output could not be written. In both cases whatever was there is untouched."""


class OutputError(OSError):
    """The system would not let the output be written: a full disk, say."""


class OutputRefused(OutputError):
    """Writing there would destroy something that sap-runner did not write."""
