"""The second pass: what the source leaves unsaid, inferred from a few of its printed numbers."""
