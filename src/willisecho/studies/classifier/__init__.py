"""The source's features and classifiers, and how well they localise."""
