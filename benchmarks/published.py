"""The instances of Imahori and others (2005), on a saw that turns patterns and recuts sections."""

from tests.support.paths import SHARED

PUBLIC = SHARED / "public"
BEST_THREE_STAGE = {"ALX": 464, "AVX": 335, "BLY": 607, "BVY": 357, "CLZ": 516, "CVY": 259, "DLX": 1282}
"""The fewest sheets published, as filed in fontanf/packingsolver."""


def three_stage_settings(name: str) -> str:
    two_stage = (PUBLIC / f"{name}.toml").read_text()
    return two_stage.replace("recuts = true", "recuts = true\nrecut_parts = 99\nturned_patterns = true")
