"""Files to typed, validated tables."""
