import click


@click.command()
def lock() -> None:
    raise NotImplementedError
