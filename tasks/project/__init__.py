"""What the user writes: the project file, the component map and the corrections."""
