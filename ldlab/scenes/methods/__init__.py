"""The views that belong to one method. `catalogue.py` lists them."""
