"""report.html and the figures. Both draw the same Vega-Lite charts from the same data."""
