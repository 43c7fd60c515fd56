"""Saved results."""

from .legacy import register_former_names
from .pickles import pickle_as_data

pickle_as_data()
register_former_names()
