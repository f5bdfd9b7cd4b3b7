"""CAE-KWG: the evolutionary search for a whole plant's plan."""
