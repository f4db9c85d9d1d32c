"""Ways for a run to leave the app. Nothing here imports Streamlit."""
