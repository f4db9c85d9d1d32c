"""Streamlit inputs that the pages share."""
