"""What a visitor has in hand, and how it is changed."""
