"""The eye of a chip-to-module channel: COM's last stage for it. See docs/methods/com.md."""
