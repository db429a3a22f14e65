"""The last pass over a draft: offcuts in stock are used, cuts are saved, and waste is gathered."""
