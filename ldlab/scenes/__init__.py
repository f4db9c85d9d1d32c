"""A recorded run as pictures. Nothing here imports Streamlit."""
