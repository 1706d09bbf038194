"""The `bdris-wpt` command."""
