"""What the readers of all apps share: each sensor's checks, and the account of their rows."""
