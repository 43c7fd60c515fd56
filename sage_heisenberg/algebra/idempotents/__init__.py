"""Idempotents: of characters, Weyl's generator, and the decomposition by both of its algorithms."""
