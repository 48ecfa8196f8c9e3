"""The one checker: it runs a student's function safely, and judges what comes back."""
