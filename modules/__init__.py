"""The Shiny pages and widgets."""
