"""The source's model, which the other studies start from."""
