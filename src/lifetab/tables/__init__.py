"""Life tables, cohort tables and actuarial values."""
