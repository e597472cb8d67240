"""Plotly figures. Series differ in dash, symbol or lightness as well as hue."""
