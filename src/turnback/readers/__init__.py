"""Files in, model values out. One table reader (`table`) is under every input."""
