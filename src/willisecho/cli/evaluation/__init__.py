"""What `willisecho evaluate` does: a row for each subject, their scores, and a page of plots."""
