"""The paper's spin space: states, the action and symmetry classes."""
