"""From the inbox to the store: what is new, whose it is, and what each file gave."""
