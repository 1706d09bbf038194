"""Our results beside cited values, closed forms and measurements."""
