"""The result of cleaning, and the labels in it that deserve a second look."""
