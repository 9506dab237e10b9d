# Installed scripts, packaging and the tests that span all tools.
