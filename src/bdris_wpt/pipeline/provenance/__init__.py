"""Record what each result came from, and tell from that whether it is current."""
