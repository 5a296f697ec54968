"""What phones and people send is checked and stored."""
