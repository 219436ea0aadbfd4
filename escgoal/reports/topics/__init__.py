"""The tables, figures and sentences of each topic, which pages, commands and documents share."""
