"""From stored designs to rows and summaries."""
