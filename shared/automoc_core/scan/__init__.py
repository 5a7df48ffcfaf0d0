"""What files hold, and what they include."""
