"""The checks that plugin authors call from their tests, through `ted_dsl.plugin`."""
