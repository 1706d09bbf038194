"""Check an archive, from its checksums down to its seeds."""
