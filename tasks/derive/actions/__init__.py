"""What the logs say could be won back, and by doing what."""
