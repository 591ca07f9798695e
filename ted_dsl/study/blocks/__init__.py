"""Each kind of named block, with its keys, sizes, prices and labels."""
