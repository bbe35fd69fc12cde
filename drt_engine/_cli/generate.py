"""``drt-engine generate``."""

import click


@click.command()
def generate() -> None:
    pass
