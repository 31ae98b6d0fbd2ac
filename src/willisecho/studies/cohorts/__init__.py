"""The source's three cohorts of virtual subjects."""
