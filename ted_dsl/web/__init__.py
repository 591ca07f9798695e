"""The local page of `ted-dsl serve`. It needs the extra `web`."""
