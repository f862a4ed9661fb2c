"""Time series, bootstrap, back-test and clustering."""
