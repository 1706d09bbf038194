"""A reader for each format of file. Each gives named entries, and nothing is ever unpickled."""
