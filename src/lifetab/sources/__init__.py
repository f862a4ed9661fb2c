"""Agency files to tidy counts."""
