"""What a calculator raises and warns with."""


class DesignError(ValueError):
    """An argument that no design can be computed from."""

    def __init__(self, argument: str, problem: str) -> None:
        super().__init__(argument, problem)
        self.argument = argument
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.argument} {self.problem}"


class DesignWarning(UserWarning):
    """A result that is right but easy to misread."""
