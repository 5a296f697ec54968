"""When a person is asked, and how the question reaches their phone."""
