import click


@click.command()
def selftest() -> None:
    raise NotImplementedError
