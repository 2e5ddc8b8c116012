"""What the screens share, and the threads that work for them."""
