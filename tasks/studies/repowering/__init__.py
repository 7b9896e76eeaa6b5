"""When to renew a turbine, and with which parts: inputs, answer, finding and charts."""
