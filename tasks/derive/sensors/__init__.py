"""Finding dead, iced, dragging, stuck and frozen signals, and keeping them out of every figure."""
