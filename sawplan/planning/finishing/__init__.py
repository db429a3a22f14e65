"""The last pass over a draft: each pattern gets its fewest cuts, and waste is gathered into offcuts."""
