"""Finding the app's scripts, and starting Streamlit on them."""

from pathlib import Path


def app_folder() -> Path:
    """Where app.py and pages/ are: in the checkout if this is one, or else in the wheel's copy."""
    package = Path(__file__).resolve().parent
    copy = package / "_app"
    return copy if (copy / "app.py").is_file() else package.parent


def launch(flags: list[str]) -> int:
    """Serve the app until it is stopped. The flags are those of `streamlit run`."""
    from streamlit.web import cli

    try:
        cli.main(["run", str(app_folder() / "app.py"), *flags], prog_name="streamlit")
    except SystemExit as end:
        return end.code if isinstance(end.code, int) else int(end.code is not None)
    return 0
