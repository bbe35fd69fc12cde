"""Reading the operator's tables as people save them."""
