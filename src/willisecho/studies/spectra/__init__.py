"""What each lesion does to the carotid spectrum."""
