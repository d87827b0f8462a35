"""A folder of results in, a web page out. `page/` holds its HTML, CSS and JavaScript."""
