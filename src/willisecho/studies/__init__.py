"""A folder for each study: settings in, tables and named numbers out, then figures."""
