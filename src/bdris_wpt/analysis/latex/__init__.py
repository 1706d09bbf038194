"""A study's numbers for a paper: a table of all that it plots, and macros for those that the text cites."""
