"""Which column holds what: by its heading, then by its values, with a doubt wherever the two leave one."""
