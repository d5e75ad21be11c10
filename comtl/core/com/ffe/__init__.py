"""COM with a receiver FFE, a quantiser and sequence detection. See docs/methods/com.md."""
