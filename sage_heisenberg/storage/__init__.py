"""Saved results."""

from .legacy import register_former_names

register_former_names()
