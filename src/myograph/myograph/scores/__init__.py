"""The figures of `myograph evaluate`."""
