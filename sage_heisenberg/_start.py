"""Start Sage. Its narrower modules fail to import in an interpreter that has not done this."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

_ADVICE = (
    "sage_heisenberg needs SageMath, and this Python has none. In the package's folder, run "
    "`sage -pip install .` to install it into a SageMath that you have, or "
    '`pip install ".[passagemath]"` to install Sage along with it.'
)


def _start_sage() -> str:
    """Import the widest Sage namespace that is installed, and return its name."""
    if find_spec("sage") is not None:
        for name in ("sage.all", "sage.all__sagemath_groups"):
            if find_spec(name) is not None:
                import_module(name)
                return name
    raise ImportError(_ADVICE)


def _is_the_command() -> bool:
    """Return whether Python is importing the package in order to run its command."""
    program = sys.argv[0] if sys.argv else ""
    if program != "-m":
        return Path(program).name == "sage-heisenberg"
    # Python is still looking for the module, whose name stands just before the module's own arguments.
    module = sys.orig_argv[-len(sys.argv)] if len(sys.argv) <= len(sys.orig_argv) else ""
    return module in (__package__, f"-m{__package__}")


# Both ways of running the command import the package first, so this is the last moment before Sage's seconds.
if _is_the_command():
    import_module(".cli.parser", __package__).exit_unless_there_is_work()

SAGE_NAMESPACE = _start_sage()
