"""Mutation files of every dialect into one table, and whose each sample is."""
