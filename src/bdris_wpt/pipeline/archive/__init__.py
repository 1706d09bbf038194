"""Pack a run into one zip that a reviewer can check."""
