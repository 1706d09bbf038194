"""From an ideal design to parts: component values, their impairments, and a circuit to simulate."""
