"""Where each cohort's files are, or will be once downloaded."""
