"""The config and the cohort sheet. The Snakefile imports this, so it stays light."""
