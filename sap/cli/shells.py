import click


@click.command()
def shells() -> None:
    raise NotImplementedError
