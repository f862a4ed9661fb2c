"""Plans a build as jobs, and runs them. Planning imports no numerical library."""
