"""The names that ``sage:`` examples start with: Sage's own, and the package's."""

from importlib import import_module

import sage_heisenberg

_namespaces = [sage_heisenberg._start.SAGE_NAMESPACE]
if _namespaces != ["sage.all"]:
    # With the modular wheels, these together hold the names that sage.all would give.
    _namespaces = [f"sage.all__sagemath_{part}" for part in ("repl", "graphs", "combinat", "flint", "groups")]

for _name in (*_namespaces, "sage_heisenberg"):
    _module = import_module(_name)
    _public = getattr(_module, "__all__", [name for name in vars(_module) if not name.startswith("_")])
    globals().update({name: getattr(_module, name) for name in _public})
