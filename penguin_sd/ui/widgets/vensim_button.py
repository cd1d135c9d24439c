"""The button that downloads a scenario as a Vensim model."""

import re

import streamlit as st

from penguin_sd.model.scenario import Scenario


def vensim_download(scenario: Scenario, run: int = 0) -> None:
    """Draw the button that writes and downloads the Vensim model. `run` counts from 0."""

    def model() -> bytes:
        from penguin_sd.files.vensim import export_vensim

        return export_vensim(scenario, run).encode()

    stem = re.sub(r"\W+", "_", scenario.name).strip("_")[:60] or "scenario"
    st.download_button(
        "Download as a Vensim model",
        model,
        file_name=f"{stem}.mdl",
        mime="text/plain",
        on_click="ignore",
        key="vensim_download",
        help="The equations and this scenario's values, with one future's luck as tables. "
        "It is tested in PySD and Simlin; we could not try Vensim itself.",
    )
