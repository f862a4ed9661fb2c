"""Deaths and exposure from individual records."""
