from pygments.lexers.python import PythonLexer
from sphinx.highlighting import lexers

import sage_heisenberg

project = "sage_heisenberg"
release = sage_heisenberg.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.mathjax"]
exclude_patterns = ["_build"]
default_role = "math"  # as in Sage's docstrings
autodoc_member_order = "bysource"
autodoc_typehints = "none"
mathjax3_config = {"tex": {"macros": {"QQ": r"\mathbb{Q}"}}}
myst_heading_anchors = 2
html_theme = "nature"
lexers["sage"] = PythonLexer()


def skip_foreign(app, what, name, member, skip, options):
    """Of inherited members, show ours, but neither Sage's nor those that only replace a generic one of Sage's."""
    module = getattr(getattr(member, "fget", member), "__module__", None) or ""
    is_ours = module.startswith("sage_heisenberg") and module != "sage_heisenberg.algebra.inherited"
    return skip or not is_ours


def setup(app):
    app.connect("autodoc-skip-member", skip_foreign)
