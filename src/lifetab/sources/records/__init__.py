"""Individual records: spells, and IESS's wide monthly file."""
