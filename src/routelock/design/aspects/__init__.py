"""What each signal shows."""
