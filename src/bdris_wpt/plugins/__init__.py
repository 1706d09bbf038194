"""A researcher's own methods, channel models and rectifiers, behind our interfaces. Nothing is taken on their word."""
