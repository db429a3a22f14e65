"""Order files in; JSON, drawings, cut sheets and saw files out."""
