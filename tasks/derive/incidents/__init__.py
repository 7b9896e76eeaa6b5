"""From logged stops to causes, incidents and failures."""
