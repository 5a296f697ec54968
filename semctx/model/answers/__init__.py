"""What a person reported, carried to the windows around each answer."""
