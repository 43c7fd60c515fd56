"""A program written against a release keeps working. The file lists what format version 1's release offered."""

import inspect
import json
from functools import reduce
from pathlib import Path

import pytest

import sage_heisenberg
from sage_heisenberg.cli.parser import parse

RELEASED = json.loads(Path(__file__).with_name("released_interface.json").read_text())
# Blocks now carry their form. For blocks that do not, None stands for the same default as before.
FORMS_CARRIED = {("ifft", "form"), ("SymmetryOperators.from_blocks", "form")}


@pytest.mark.parametrize("name", RELEASED["names"])
def test_names_and_signatures(name):
    value, released = reduce(getattr, name.split("."), sage_heisenberg), RELEASED["names"][name]
    assert name.split(".")[0] in sage_heisenberg.__all__
    if released is None:
        return
    today = inspect.signature(value).parameters
    for position, (argument, kind, default) in enumerate(released):
        assert kind == "KEYWORD_ONLY" or (list(today)[position], today[argument].kind.name) == (argument, kind)
        assert default in (None, repr(today[argument].default)) or (name, argument) in FORMS_CARRIED
    added = today.keys() - {argument for argument, _, _ in released}
    assert all(today[argument].default is not inspect.Parameter.empty for argument in added)


@pytest.mark.parametrize("command", RELEASED["options"])
def test_options_of_the_commands(command, capsys):
    with pytest.raises(SystemExit):
        parse([command, "--help"])
    assert set(RELEASED["options"][command]) <= set(capsys.readouterr().out.replace(",", " ").split())
