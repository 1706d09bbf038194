"""A proven bound on the Taylor current that knows one surface serves all tones. docs/certificate.md has the proof.

λ₀ is the current that was found, or that of the best single tone if that is higher. `bound.py` raises the level d, in
steps that triple the number of multisets. On each level it bounds the largest eigenvalue by the largest factor by which
the matrix scales an entry of a positive vector, and takes tangents at the multisets where that vector is largest. Every
iterate gives a valid bound, and no step depends on the clock.
"""
