"""What to run, running it, measuring it and storing it."""
