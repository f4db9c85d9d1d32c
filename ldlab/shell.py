"""What every page stands in: the navigation, the style, and the address of the experiment."""

from pathlib import Path

import streamlit as st

from ldlab.launch import app_folder
from ldlab.traffic import answering
from ldlab.widgets.address import addressed

_HERE = Path(__file__).parent
_PAGES = ("Explore", "Compare", "Solve", "Lessons")

st.set_page_config(
    page_title="Least Distance Lab", page_icon=str(_HERE / "widgets" / "icon.svg"), layout="wide"
)
page = st.navigation(
    [
        st.Page(app_folder() / "pages" / f"{title.lower()}.py", title=title, default=not place)
        for place, title in enumerate(_PAGES)
    ],
    position="top",
)
st.logo(str(_HERE / "widgets" / "logo.svg"))
st.html(_HERE / "widgets" / "app.css")
with answering(), addressed(page.title):
    page.run()
