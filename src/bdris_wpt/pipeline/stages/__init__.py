"""The workflow's stages. Each reads files, calls the core and writes files."""
