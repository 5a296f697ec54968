"""The everyday model: five kinds of movement, and a person's own activities on top of them."""
