"""The representations of S_N, its Fourier transforms, star maps and permutation bases."""
