"""One examination with all its checks, a study of many, and the statistics of accuracy."""
