"""What Sage's ``save`` wrote under format version 2: the samples of versions 1 and 2, as that release held them."""

from pathlib import Path

import pytest
from sage.misc.persist import dumps, load, loads

from sage_heisenberg import load_result

SAMPLES = Path(__file__).with_name("samples")


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("version-[12]/*.json")), ids=lambda path: path.stem)
def test_it_opens_whole_and_is_saved_again(path):
    loaded, expected = load(str(SAMPLES / "sobj-2" / f"{path.stem}.sobj")), load_result(path)
    assert loaded == expected == loads(dumps(loaded)) and type(loaded) is type(expected)
