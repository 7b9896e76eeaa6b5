"""One reader for each layout that is recognised without a mapping."""
