"""Coefficient fields, and matrices over them that stay on the fast paths of FLINT."""
