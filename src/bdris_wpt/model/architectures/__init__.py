"""How the elements of a surface are joined, and what that allows Θ to be."""
