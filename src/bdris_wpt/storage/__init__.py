"""Our own files: stored channels and designs, and what we write for other tools."""
