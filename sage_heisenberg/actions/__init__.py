"""What operators act on."""

from . import tensors  # noqa: F401  (it registers what ``act`` takes)
