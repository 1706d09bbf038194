"""Where each result came from."""
