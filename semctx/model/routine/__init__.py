"""The routine model: what a still person is doing, and whether a vehicle is stuck in traffic."""
