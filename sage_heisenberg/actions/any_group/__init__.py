"""Any action of any subgroup, by permutations or by matrices."""
