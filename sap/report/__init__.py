"""Results to one document model, and one writer for each format."""
