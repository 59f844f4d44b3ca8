"""The paper's studies: its simulations, and its tables and figure for real counts."""
