"""The stages: each applies its slice of a study to the library."""
