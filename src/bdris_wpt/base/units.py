"""Unit conversions, and the reference impedance."""

REFERENCE_IMPEDANCE_OHM = 50.0


def from_db(value_db: float) -> float:
    """Return the ratio of powers that a value in dB stands for."""
    return float(10 ** (value_db / 10))


def dbm_to_w(power_dbm: float) -> float:
    """Return a power in watts."""
    return from_db(power_dbm - 30)
