"""Tidy counts, censuses and records to deaths and exposure."""
