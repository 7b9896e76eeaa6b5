"""What all studies share: answering a file, its scenarios, sensitivity and draws."""
