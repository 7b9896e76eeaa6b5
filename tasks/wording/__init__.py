"""How findings and notices spell numbers, lists and doubts."""
