"""Wind, the power that turbines make of it, and measured series."""
