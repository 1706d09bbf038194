"""The methods that design a surface and a waveform, and what they share."""
