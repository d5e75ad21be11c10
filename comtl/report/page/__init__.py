"""The parts of the HTML page, with its scripts and its style. `report/html.py` joins them."""
