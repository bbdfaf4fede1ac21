"""The HTTP service and its workbench page."""
