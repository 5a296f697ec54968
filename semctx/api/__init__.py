"""Each command as one call. `semctx` exports them."""
