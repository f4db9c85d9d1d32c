"""The Compare page without Streamlit: its runs, and what is drawn of them."""
