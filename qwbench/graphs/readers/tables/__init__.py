"""Edge lists and adjacency matrices in delimited text."""
