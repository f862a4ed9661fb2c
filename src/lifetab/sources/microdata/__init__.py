"""Registers of deaths, with a row for each death: INEGI's and INEC's microdata."""
