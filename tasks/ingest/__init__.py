"""Reading users' files into validated rows."""
