"""Mutation files of every dialect, read into one typed table."""
