"""Every figure. Importing this loads no plotting library."""
