"""What a plug-in uses: its files, imports, variables and random numbers."""
