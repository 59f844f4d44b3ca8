"""The config, the cohort sheet and the downloads. What the Snakefile imports stays light."""
