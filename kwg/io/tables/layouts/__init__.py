"""The ways in which a table holds routings. A layout gives a header for each step that one row can hold."""
