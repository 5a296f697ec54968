"""Features of the accelerometer and the magnetometer."""
