"""The suite file's schema, and its expansion into cases. `suite.loading.load_suite` is the way in."""
