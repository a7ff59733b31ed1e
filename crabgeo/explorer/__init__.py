"""The boundary explorer: a page on which a boundary is drawn, and the server that answers it."""
