import click


@click.command()
def interim() -> None:
    raise NotImplementedError
