"""Learning a person's places from GPS and WiFi, and recognising them again."""
