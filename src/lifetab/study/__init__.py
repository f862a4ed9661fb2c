"""The study file: its schema and how it is loaded. Imports nothing heavy."""
