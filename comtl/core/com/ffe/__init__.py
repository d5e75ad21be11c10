"""COM with a receiver FFE, a quantiser and sequence detection. See docs/com-200g.md."""
