"""The coming trips in the kernels, and the searches for a place on them."""
