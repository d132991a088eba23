"""Array types, Cancel, compiled kernels and files: what every other part of the engine stands on."""
