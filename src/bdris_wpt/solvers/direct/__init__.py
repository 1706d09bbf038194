"""Method `direct`: ascent in closed-form steps from many starts at once, with no SDP."""
