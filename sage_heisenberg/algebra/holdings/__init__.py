"""The ways to hold an operator: as terms, as blocks, or by characters."""
