"""What the plugin draws and does on the map. Import it only once a study is open."""
