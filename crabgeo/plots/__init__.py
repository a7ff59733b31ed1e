"""Maps and figures. Each function draws on the ``ax`` given, or on a figure of its own."""
