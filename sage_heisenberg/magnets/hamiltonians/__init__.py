"""What a model is: its sites, terms and symmetry, and what theorems say about it."""
