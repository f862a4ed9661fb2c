"""Lee-Carter and its relatives, factor models and laws through time."""
