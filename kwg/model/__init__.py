"""Plants, sections and plans as validated, immutable data. Imports nothing else of ours."""
