"""The model that locates an occlusion: its classes, features, training and file."""
