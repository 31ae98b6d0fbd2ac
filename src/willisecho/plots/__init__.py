"""The style, and the pictures that commands and studies share."""
