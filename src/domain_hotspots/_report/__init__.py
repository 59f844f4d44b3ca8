"""report.html, summary.txt and the figures: what a finished run shows to people."""
