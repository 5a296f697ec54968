"""What several packages need: plain stored data, bundled files, cached files and extras."""
