"""The printed report. Its entry is `document.print_report`, left unimported here because it loads pyproj."""
