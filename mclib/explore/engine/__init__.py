"""The Explorer, its controls, frames and style. Nothing here knows a lesson."""
