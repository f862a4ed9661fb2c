"""Provenance, versions, audit and exports."""
