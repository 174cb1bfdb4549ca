"""One writer for each format of the document model."""
