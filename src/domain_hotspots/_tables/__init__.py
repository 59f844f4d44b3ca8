"""Opening tables as people save them. Imports only the standard library."""
