"""Saved results."""

from sage.misc.persist import register_unpickle_override

from ..runtime.stored import use_format
from .legacy_models import FORMER_MODELS
from .legacy_operators import FORMER_OPERATORS
from .pickles import as_data

use_format(as_data)
for _path, _successor in (FORMER_OPERATORS | FORMER_MODELS).items():
    register_unpickle_override(*f"sage_heisenberg.{_path}".rsplit(".", 1), _successor)
