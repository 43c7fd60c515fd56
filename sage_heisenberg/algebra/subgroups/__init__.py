"""The classes of subgroups of S_N, with their characters and observables."""
