"""The stages of prediction that draw on where a person is, and on the time between readings."""
