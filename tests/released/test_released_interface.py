"""A program or a script written against a release keeps working. record.py records a release."""

import json

import click
import pytest
from public_interface import SECTIONS, command, differences, signature


@pytest.mark.parametrize("section", SECTIONS)
def test_the_interface_has_only_grown(release, section, tmp_path):
    recorded = json.loads((release / "interface.json").read_text(encoding="utf-8"))[section]
    assert list(differences(recorded, SECTIONS[section](tmp_path))) == []


@pytest.mark.parametrize(
    ("later", "compatible"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, d=3, *, c=2: 0, True),
        (lambda a, b=1, *, d=3, c=2: 0, True),
        (lambda a=0, b=1, *, c=2: 0, True),
        (lambda a=0, b=1, *, c: 0, False),
        (lambda *, a=0, b=1, c=2: 0, False),
        (lambda a, d=3, b=1, *, c=2: 0, False),
        (lambda a, b=1, *, c=2, d: 0, False),
        (lambda a, b=5, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
        (lambda z, b=1, *, c=2: 0, False),
        (lambda a, b=1: 0, False),
    ],
)
def test_a_function_may_only_gain_optional_parameters(later, compatible):
    found = list(differences(signature(lambda a, b=1, *, c=2: 0), signature(later)))
    assert (not found) == compatible


def mode(*flags, choices="xy", default="x"):
    return click.Option(flags or ["-m", "--mode"], type=click.Choice(list(choices)), default=default)


@pytest.mark.parametrize(
    ("later", "compatible"),
    [
        ([click.Option(["--new"]), mode(choices="wxy")], True),
        ([click.Option(["--new"], required=True), mode()], False),
        ([click.Argument(["new"]), mode()], False),
        ([mode("--mode")], False),
        ([mode(choices="x")], False),
        ([mode(default="y")], False),
    ],
)
def test_a_command_may_only_gain_optional_flags_and_choices(later, compatible):
    old, new = (command(click.Command("run", params=params)) for params in ([mode()], later))
    assert (not list(differences(old, new))) == compatible


@pytest.mark.parametrize(
    ("later", "compatible"), [("abc", True), ("acb", False), ("ba", False), ("a", False)]
)
def test_columns_and_fields_may_only_be_added_last(later, compatible):
    assert (not list(differences(["a", "b"], list(later)))) == compatible
