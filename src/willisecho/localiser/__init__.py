"""From two carotid traces to a lesion: sites, features, training and the stored model."""
