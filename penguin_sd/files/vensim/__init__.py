"""One run of a scenario as a Vensim model."""

from penguin_sd.files.vensim.model_file import export_vensim

__all__ = ["export_vensim"]
