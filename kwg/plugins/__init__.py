"""Users' code: finding it, fingerprinting it and sending it to workers. Knows nothing of what the code does."""
