"""A stock's file: its format, the migration of earlier formats, and writing it safely."""
