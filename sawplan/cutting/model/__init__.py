"""The shop's things as plain values: sizes, boards, lines, saws, patterns and plans."""
