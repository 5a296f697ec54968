"""A person's answers, carried to the rows around them."""
