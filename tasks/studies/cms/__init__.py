"""Whether condition monitoring pays: inputs, answer, finding and charts."""
