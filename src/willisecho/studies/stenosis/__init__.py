"""The jet through a stenosed tube."""
