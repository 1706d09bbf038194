"""The joint search of surface and waveform, for problems without closed-form steps."""
