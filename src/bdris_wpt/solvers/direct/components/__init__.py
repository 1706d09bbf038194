"""The search of `direct` over component values: for real parts, coupled elements, and bands."""
