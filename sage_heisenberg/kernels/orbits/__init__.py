"""Words up to a group: their listing, and operators as sparse matrices over the group ring."""
