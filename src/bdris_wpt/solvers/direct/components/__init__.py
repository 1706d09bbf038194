"""The search of `direct` over component values: for real components, coupled elements, and bands."""
