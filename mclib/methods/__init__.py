"""The methods, one module a topic. Import them from `mclib`: these module paths are private."""
