"""Our results beside published values, closed forms and measurements."""
