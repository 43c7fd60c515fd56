"""Start Sage. Its narrower modules fail to import in an interpreter that has not done this."""

from importlib import import_module
from importlib.util import find_spec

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


SAGE_NAMESPACE = _start_sage()
