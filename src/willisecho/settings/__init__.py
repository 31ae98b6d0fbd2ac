"""What all settings share. Each layer and each study owns the settings that it reads."""
