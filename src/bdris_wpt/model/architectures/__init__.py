"""How the elements of a surface are wired, and what that allows Θ to be."""
