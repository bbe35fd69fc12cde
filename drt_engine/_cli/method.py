"""The flags that choose a search method and its parameters."""

from typing import Any

import click


def _parameters(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> dict[str, Any] | None:
    """The library judges the names and the values."""
    given: dict[str, Any] = {}
    for pair in (pair for text in texts for pair in text.split(",")):
        name, equals, value = (part.strip() for part in pair.partition("="))
        name = name.replace("-", "_")
        if not equals or name in given:
            raise click.BadParameter("give each parameter once, as in local_search=true,ants=20")
        given[name] = _value(value)
    if given and ctx.params["method"] != "aco":
        raise click.BadParameter("only the ant colony reads it; add --method aco")
    return given or None


def _value(text: str) -> Any:
    for read in (int, float, lambda word: {"true": True, "false": False}[word.lower()]):
        try:
            return read(text)
        except (ValueError, KeyError):
            continue
    return text


method_option = click.option(
    "--method",
    type=click.Choice(["auto", "aco"]),
    default="auto",
    show_default=True,
    is_eager=True,  # --colony looks at it
    help="auto gives the best plans; aco is the paper's ant colony.",
)
colony_option = click.option(
    "--colony",
    metavar="NAME=VALUE",
    multiple=True,
    callback=_parameters,
    help="Parameters of aco, such as local_search=true,ants=20.",
)
