"""Young's matrices, the FFT and the search for permutation bases."""
