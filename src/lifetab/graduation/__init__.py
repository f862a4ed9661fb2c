"""Smoothers, laws, closure and tests of fit."""
