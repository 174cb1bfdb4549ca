"""`sap schema`: the plan's JSON Schema."""

import json

import click


@click.command()
def schema() -> None:
    """Print the JSON Schema of a plan, for editors."""
    from sap.plan.load import plan_schema

    click.echo(json.dumps(plan_schema(), indent=2))
