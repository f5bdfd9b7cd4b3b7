"""From a file to sheets of cells, whatever they mean."""
